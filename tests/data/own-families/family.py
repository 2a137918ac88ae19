import shares

from lumiswarm import Action, algorithm, hole


@algorithm(colors=("A", "B"), robots=2, scheduler="fsync")
def meet(view):
    ((other, _),) = view.others
    return Action(to=shares.halves(other, hole(("move", view.color), (0, 1, 2))))
