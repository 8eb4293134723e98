import wetfront


def front_depth(alpha, m, diffusivity, hours):
    """In mm, since the specimens' files are in mm and minutes."""
    solution = wetfront.solve(alpha, m, diffusivity=diffusivity)
    return {"depth": solution.front * (60 * hours) ** solution.b}
