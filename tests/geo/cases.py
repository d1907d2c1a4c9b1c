from fgsp._io.examples import load_example

SANTOS, BEYOND_THE_CAPE, OFFSHORE = (-24.2, -46.3), (-20.3, -39.8), (-25.5, -43)


def on_the_globe(port=SANTOS, fpsos=(BEYOND_THE_CAPE, OFFSHORE), **changes):
    """`tiny` off Brazil. By default, Cabo Frio lies between Port and Alfa, and open sea before Bravo."""
    tiny = load_example("tiny")

    def moved(place, name, position):
        return place.replace(name=name, lat=position[0], lon=position[1], x_nm=None, y_nm=None)

    names = ["Alfa", "Bravo", *map(str, range(len(fpsos)))]
    return tiny.replace(
        ports=[moved(tiny.ports[0], "Port", port)],
        fpsos=[moved(tiny.fpsos[0], name, at) for name, at in zip(names, fpsos, strict=False)],
        **changes,
    )
