"""Owners' shares, and whose each cargo is."""

from collections import defaultdict

from fgsp._model.consistency.common import Data, Items, Problems, items, repeated
from fgsp._model.errors import suggest
from fgsp._model.problems import InputProblem

_SHARES_TOLERANCE = 5e-4  # three owners of 33.33% will do


def owner_problems(data: Data) -> Problems:
    owners: defaultdict[str, Items] = defaultdict(list)
    for path, owner in items(data, "owners"):
        owners[owner.get("fpso", "")].append((path, owner))
    # A row at a misspelt FPSO is missing from another's sum, and that error is the one to fix.
    if not owners.keys() <= {fpso.get("name") for fpso in data.get("fpsos", ())}:
        return
    for fpso, rows in owners.items():
        yield from _share_problems(fpso, rows)
    for path, cargo in items(data, "cargoes"):
        names = [owner.get("name", "") for _, owner in owners.get(cargo.get("fpso", ""), ())]
        if "owner" in cargo and names and all(names) and cargo["owner"] not in names:
            unknown = f"'{cargo['fpso']}' has no owner '{cargo['owner']}'."
            yield InputProblem((*path, "owner"), f"{unknown} {suggest(cargo['owner'], names)}")


def _share_problems(fpso: str, owners: Items) -> Problems:
    for path, name in repeated((path, owner.get("name")) for path, owner in owners):
        yield InputProblem((*path, "name"), f"'{name}' is listed twice for '{fpso}'. Keep one.")
    if all("share" in owner for _, owner in owners):
        total = sum(owner["share"] for _, owner in owners)
        if abs(total - 1) > _SHARES_TOLERANCE:
            wrong = f"the shares of '{fpso}' add up to {total * 100:.6g}%."
            yield InputProblem(
                (*owners[-1][0], "share"), f"{wrong} List every owner, so that they make 100%."
            )
