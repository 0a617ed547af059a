"""The names of each family's methods, apart from the code, so that a config is checked quickly."""

INFERENCES = ("plugin", "averaged", "satterthwaite")
METHODS = {
    "regression": (
        *("mle", "reml", "mml1", "mml2", "cmml1", "cmml2", "amml1", "amml2"),
        *("mele", "jeffreys", "rmele"),
    ),
    "panel": ("exact", "conditional", "reml"),
    "vma": ("eml", "ghr", "dr", "hr"),
}
