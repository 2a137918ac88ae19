def view() -> None:
    raise NotImplementedError


def plot() -> None:
    raise NotImplementedError


def watching(folder, algorithm):
    raise NotImplementedError
