"""The HTML report, in a real browser."""

from pathlib import Path

import pytest
from selenium.webdriver import ActionChains

from support import DATA, TOWN, as_lines, report, valid3d, write
from support.browser import chromium, find, texts
from support.examples import BLOCK
from support.models import box, city, replaced, sequence, solid
from support.server import serving

# The number of pixels in the colour of a highlight, and a hash of the picture.
PICTURE = """const copy = Object.assign(document.createElement("canvas"), {width: view.width, height: view.height});
copy.getContext("2d").drawImage(view, 0, 0);
const pixels = new Uint32Array(copy.getContext("2d").getImageData(0, 0, view.width, view.height).data.buffer);
return [pixels.filter(it => it === 0xff005ed5).length, pixels.reduce((hash, it) => (31 * hash + it) | 0, 0)];"""


@pytest.fixture(scope="module")
def page():
    with chromium() as driver:
        yield driver


def show(page, *words, **options):
    valid3d(*words, "-r", "report.html", **options)
    page.get_log("browser")  # of the tests before
    page.get(Path("report.html").resolve().as_uri())
    assert page.get_log("browser") == []


def test_the_verdict_the_charts_and_a_fault_in_3d(page):
    show(page, TOWN)
    assert find(page, "h1").text == "4 of 10 features valid" and "snap 0.001 m" in find(page, "#tolerances").text
    assert texts(page, "#charts .card:nth-child(1) tr")[1].split() == "302 shell not closed 1".split()
    assert texts(page, "#charts .card:nth-child(2) td") == ["0.05 m", "", "1 of 1"]  # it is 3.6 cm
    assert texts(page, "#charts .card:nth-child(3) td") == ["0.5 m", "", "1 of 1"]
    assert texts(page, "#features td:first-child") == ["barn", "inn", "kiosk", "tower", "mill", "farm"]
    assert "a hole of 4 edges" in find(page, "#detail").text and "Fill the hole" in find(page, "#detail").text
    pictures = [page.execute_script(PICTURE)]
    ActionChains(page).drag_and_drop_by_offset(find(page, "#view"), 80, 30).perform()
    pictures.append(page.execute_script(PICTURE))
    page.execute_script("view.dispatchEvent(new WheelEvent('wheel', {deltaY: -100, cancelable: true}))")
    pictures.append(page.execute_script(PICTURE))
    find(page, "#search").send_keys("flipped")
    pictures.append(page.execute_script(PICTURE))
    assert texts(page, "#features td") == ["mill", "307"] and find(page, "#detail h2").text == "mill"
    assert all(marked > 500 for marked, _ in pictures) and len({picture for _, picture in pictures}) == 4


def test_every_example_can_be_shown(page):
    show(page, DATA / "errors", "--require-geometry", status=2)
    script = "return [...features.tBodies[0].rows].map(row => (row.click(), view.hidden ? row.cells[1].innerText : ''))"
    unshown = page.execute_script(script)
    assert len(unshown) == report(DATA / "errors", "--require-geometry", status=2)["totals"]["invalid"] > 30
    assert set(unshown) == {"", "901", "902", "907"} and page.get_log("browser") == []


def test_a_plan_and_a_clash(page):
    show(page, "cadastre", DATA / "apartments_wrong.xml")
    assert find(page, "h1").text.startswith("The plan fails rule 1.")
    assert texts(page, "#between .card:first-child .number") == ["failed", "passed", "passed", "passed"]
    assert texts(page, "#between tbody tr")[0].split() == "Site extinguished Lot 1600.000 8 12 6 0".split()
    show(page, "clash", DATA / "errors" / "801.xml")
    assert (
        "Clashes: 1, among 2" in find(page, "#between").text and "it and '2' share 1 m³" in find(page, "#detail").text
    )


def test_markup_in_the_data_stays_text(page):
    name = "</script><!--<script><img src=x onerror=alert(1)> & \u2028"
    document = city({name: solid(BLOCK[1:])}, crs="<b>bold</b>")
    document["CityObjects"][name]["type"] = "+<i>Thing</i>"
    show(page, write("<u>.json", document))
    assert page.execute_script("return features.tBodies[0].rows[0].cells[0].textContent") == name
    assert "+<i>Thing</i>" in find(page, "#detail").text and "<b>bold</b>" in find(page, "#notices").text
    assert texts(page, "img, i, u") == [] and "<u>.json" in find(page, "#source").text


def test_many_features_reach_the_cap_and_stay_searchable(page):
    header, line = as_lines(sequence([{"NAME": solid(box()[1:])}])).splitlines(True)
    show(page, write("many.jsonl", header + "".join(line.replace("NAME", f"b{i}") for i in range(100000))))
    assert len(texts(page, "#features tbody tr")) == 200 and "80,000 features cannot" in find(page, "#cap").text
    find(page, "#search").send_keys("b99999")
    assert texts(page, "#features td") == ["b99999", "302"] and "cap was reached" in find(page, "#no-view").text


def test_unreadable_input_and_no_webgl():
    with chromium("--disable-webgl", "--disable-webgl2") as page:
        show(page, write("cut.json", TOWN.read_bytes()[:-50]), status=2)
        assert "the input has errors" in find(page, "h1").text and "901 cut.json" in find(page, "#notices").text
        valid3d(TOWN, "-r", "report.html")
        page.refresh()
        assert "no WebGL" in find(page, "#no-view").text and "Fill the hole" in find(page, "#detail").text


def test_a_file_dropped_on_the_upload_page_gives_its_report(page):
    drop = """const files = new DataTransfer();
    files.items.add(new File([arguments[0]], "town.json"));
    document.dispatchEvent(new DragEvent("drop", {dataTransfer: files, cancelable: true}));"""
    with serving() as port:
        page.get(f"http://127.0.0.1:{port}/")
        find(page, "[name=overlap_tol]").send_keys(".3")
        page.execute_script(drop, TOWN.read_text())
        page.switch_to.frame(find(page, "iframe:not([hidden])"))
        assert find(page, "h1:not(:empty)").text == "5 of 10 features valid"
        page.switch_to.default_content()
        find(page, "[name=file]").send_keys(str(Path(write("notes.txt", "no geometry")).resolve()))
        find(page, "#send").click()
        assert "none of the formats" in find(page, ".failed").text


def test_a_repair_is_shown_before_and_after_with_its_patches(page):
    patches = PICTURE.replace("view.", "after.").replace("(view,", "(after,").replace(
        "it === 0xff005ed5", "(it >> 8 & 255) > 2 * (it & 255) + 20"
    )
    show(page, "repair", TOWN)
    assert find(page, "h1").text == "10 of 10 features valid after repair"
    assert "Repaired: 6 of 6 invalid; 0 left" in find(page, "#charts").text
    assert texts(page, "#features td")[:2] == ["barn", "fixed 302"] and "added 48.00 m²" in find(page, "#detail").text
    assert page.execute_script(PICTURE)[0] > 100
    assert page.execute_script('const after = document.getElementById("view-after");' + patches)[0] > 1000


def test_the_upload_page_offers_the_repaired_file(page):
    with serving() as port:
        page.get(f"http://127.0.0.1:{port}/")
        find(page, "[name=file]").send_keys(str(TOWN))
        find(page, "#fix").click()
        find(page, "#save:not([hidden])")
        assert find(page, "#fixed:not([hidden])").get_attribute("download") == "fixed_town.city.json"
        page.switch_to.frame(find(page, "iframe"))
        assert find(page, "h1:not(:empty)").text.endswith("after repair")
        page.switch_to.default_content()


def test_a_click_on_the_map_chooses_a_feature_among_100_000(page):
    def line(i):
        shell = box(20 * (i % 400), 20 * (i // 400), 0, 20 * (i % 400) + 12, 20 * (i // 400) + 8, 5)
        return {f"b{i}": solid(shell[1:] if i in (7, 50_200) else shell)}

    show(page, write("many.city.jsonl", as_lines(sequence([line(i) for i in range(100_000)]))))
    canvas = find(page, "#map")
    assert page.execute_script("return state.plan.places.length") == 100_000
    for number, says in (50_200, "302"), (50_201, "valid"):
        page.execute_script("state.plan.look(arguments[0], arguments[1], 2)", 20 * (number % 400) + 6, 2504 - 8)
        ActionChains(page).move_to_element_with_offset(canvas, 0, 0).click().perform()
        assert find(page, "#chosen").text == f"b{number}: {says}" and find(page, "#detail h2").text == "b50200"


def test_a_full_bar_stays_on_its_line(page):
    roofs = {f"b{i}": solid(replaced(BLOCK, (4, 4, 4), (4, 4, 4.06 if i else 9))) for i in range(400)}
    show(page, write("roofs.city.json", city(roofs)))
    bars = 'document.querySelectorAll(".bar > div > div")'
    script = f"return [...{bars}].map(it => it.offsetTop - it.parentNode.offsetTop)"
    assert set(page.execute_script(script)) == {0}
