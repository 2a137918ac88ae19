def halves(way, count):
    return way * count / 2
