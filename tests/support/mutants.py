"""Renames, removes, empties and moves parts of a sample, and counts the faces that are left without any reader."""
import copy
import json
import re
import xml.etree.ElementTree as ET


def misspelt(name):
    return name[:-1] + "x" + name[-1:]


def mutate_tree(root, dice):
    """Change one element in place, and say how."""
    parents = {child: parent for parent in root.iter() for child in parent}
    kinds = {}
    for element in parents:
        kinds.setdefault((parents[element].tag, element.tag, element.get("depth")), []).append(element)
    element = dice.choice(dice.choice(list(kinds.values())))  # by kind first, or nearly all would be numbers
    parent, verb = parents[element], dice.choice(["rename", "remove", "empty", "move", "lift"])
    if verb == "rename":
        element.tag = misspelt(element.tag)
    elif verb == "empty":
        element[:], element.text = [], None
    else:
        parent.remove(element)
        homes = [home for home in root.iter() if len(home)] if verb == "move" else [parents.get(parent, root)]
        if verb != "remove" and homes:
            home = dice.choice(homes)
            home.insert(dice.randint(0, len(home)), element)
            verb += f" to {home.tag}"
    return re.sub(r"{[^}]*}", "", f"{verb}: {element.tag} of {parent.tag}")


def count_faces(element, faces, rings):
    """A face counts while it has a ring, and a ring that is in no face counts as one."""
    if element in faces or element in rings:
        return any(it in rings and (it.text or len(it)) for it in element.iter())
    return sum(count_faces(child, faces, rings) for child in element)


def xml_mutant(text, dice, face, ring):
    root = ET.fromstring(text)
    faces = {it for it in root.iter() if it.tag.endswith("}" + face)}
    rings = {it for whole in faces for it in whole.iter() if it.tag.endswith("}" + ring)}
    change = mutate_tree(root, dice)
    return ET.tostring(root, encoding="unicode"), count_faces(root, faces, rings), change


def as_tree(value, tag="root", depth=0):
    element = ET.Element(tag, kind=type(value).__name__, depth=str(depth))
    if isinstance(value, (dict, list)):
        items = value.items() if isinstance(value, dict) else (("item", item) for item in value)
        element.extend(as_tree(item, key, depth + 1) for key, item in items)
    else:
        element.text = json.dumps(value)
    return element


def as_json(element):
    if element.get("kind") == "dict":
        return "{" + ",".join(f'"{child.tag}":{as_json(child)}' for child in element) + "}"
    return "[" + ",".join(map(as_json, element)) + "]" if element.get("kind") == "list" else element.text or "null"


def height(element):
    return 1 + height(element[0]) if len(element) else 0


def json_mutant(documents, dice, key, ring_height):
    """Outside a geometry, lists of numbers are no faces. Nor is a member that another of its name hides."""
    root = as_tree(copy.deepcopy(documents))
    nests = {holder: holder.find(key) for holder in root.iter() if holder.find(key) is not None}
    faces, rings = (
        {it for nest in nests.values() for it in nest.iter() if height(it) == level}
        for level in (ring_height + 1, ring_height)
    )
    change = mutate_tree(root, dice)
    held = sum(count_faces(nest, faces, rings) for it in root.iter() if (nest := nests.get(it)) in list(it))
    return "".join(as_json(document) + "\n" for document in root), held, change


def lines_mutant(text, dice, is_face, lines_per_face=1):
    lines = [(line, is_face(number, line)) for number, line in enumerate(text.splitlines())]
    number, verb = dice.randrange(len(lines)), dice.choice(["rename", "remove", "empty", "move", "join"])
    line, counts = lines.pop(number)
    if verb == "rename":
        lines.insert(number, (re.sub(r"\S+", lambda word: misspelt(word[0]), line, count=1), counts))
    elif verb == "empty":
        lines.insert(number, (" ".join(line.split()[:1]), False))
    elif verb == "move":
        lines.insert(dice.randint(0, len(lines)), (line, counts))
    elif verb == "join" and number < len(lines):
        lines[number] = (f"{line} {lines[number][0]}", counts + (lines[number][1] and "#" not in line))
    held = sum(counts for _, counts in lines) // lines_per_face
    return "".join(line + "\n" for line, _ in lines), held, f"{verb}: line {number + 1}"
