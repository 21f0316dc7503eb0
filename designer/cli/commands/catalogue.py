"""`designer regions` and `presets`: lists that are printed alike."""

from typing import Annotated, Any

from typer import Argument, Option

from designer.cli import flags
from designer.cli.terminal import emit, say, show_table


def show_list(form: flags.Form, rows: list[dict[str, Any]], *footer: str) -> None:
    """Print some rows, and for a person some lines under them."""

    def show() -> None:
        words = [k for k, value in enumerate(rows[0].values()) if isinstance(value, str)]
        show_table(list(rows[0]), ([str(value) for value in row.values()] for row in rows), words)
        say()
        for line in footer:
            say(line)

    emit(form, rows, rows, show)


def regions(
    like: Annotated[
        str | None, Argument(metavar="[TEXT]", help="List the countries with this in a name.")
    ] = None,
    countries: Annotated[bool, Option("--countries", help="List every country.")] = False,
    form: flags.Format = flags.Form.TABLE,
) -> None:
    """List the named regions, or look for a country.

    Example: designer regions korea
    """
    from designer.api.catalogue import country_rows, region_rows
    from designer.formats.regions.continents import CONTINENTS

    if like is not None or countries:
        footer = "--region takes a name, an alias or a code. The borders are Natural Earth's."
        show_list(form, country_rows(like or ""), footer)
    else:
        show_list(
            form,
            region_rows(),
            f"The continents are {', '.join(CONTINENTS)}.",
            "--region also takes a country such as norway or NO, a site such as 78.2,15.6,",
            "a box such as 5:37,68:98, GeoJSON, KML, a shapefile or a CSV file of sites.",
            "Find a country with: designer regions korea, or designer regions --countries",
        )


def presets(form: flags.Format = flags.Form.TABLE) -> None:
    """List the built-in constellations, with their sources.

    Example: designer presets
    """
    from designer.api.catalogue import preset_rows

    def show() -> None:
        for row in rows:
            say(f"{row['name']}: {row['description']}", "bold")
            say(f"  Source: {row['source']}")
            say(f"  Simplified: {row['simplified']}")

    rows = preset_rows()
    emit(form, rows, rows, show)
