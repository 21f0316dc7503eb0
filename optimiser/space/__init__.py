"""The search problem: its decision variables, their encoding, and random moves."""
