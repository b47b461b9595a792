def rise(rate, shape, time, offset):
    height = offset + rate * time ** (2 if shape == "square" else 1)
    return {"height": height, "peak": height.max()}
