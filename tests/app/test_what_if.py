"""In Chromium: one click is one action, and the page says what is in force, what changed and what is out of date."""

import pytest
from conftest import SMALL, write_csv
from support.workbench import settled


@pytest.fixture
def opened(served, page, folder):
    def open_study(settings=None, **sheets):
        page.goto(served(path := folder(settings, **sheets)))
        settled(page)
        return path

    return open_study


def solve(page, **figures):
    for name, text in figures.items():
        page.select_option("#model", text) if name == "model" else page.fill(f"#{name}", text)
    page.click("#solve")
    return settled(page)


def click_twice(page, button):
    page.locator(button).scroll_into_view_if_needed()
    box = page.locator(button).bounding_box()
    for _ in range(2):
        page.mouse.click(box["x"] + 5, box["y"] + 5)
        page.wait_for_timeout(200)
    settled(page)
    page.wait_for_timeout(400)


def test_two_clicks_are_one_action_and_the_form_shows_what_is_in_force(opened, page):
    study = opened({"min_service_reliability": 0.9995})
    pins = page.locator("#scenarios .chips li")
    page.fill("#budget", "123")
    assert (page.is_visible("#award .unsent"), page.is_visible("#front .unsent"), page.is_visible("#proof")) == (
        True,
        True,
        False,
    )
    click_twice(page, "#pin")
    assert (pins.count(), page.input_value("#budget"), page.is_visible("#proof")) == (1, "", True)
    solve(page, time_value="1", model="im")
    click_twice(page, "#pin")
    text = page.inner_text(".pins")
    assert "Breaks\tNo limit\tthe service floor" in text
    assert "total costs do not compare" in text
    page.select_option("#subject", "Bolt")
    click_twice(page, "#ban")
    assert page.locator("#controls .chips li").count() == 1
    write_csv(study / "catalog.csv", SMALL["catalog"].replace("55000", "56000"))
    page.wait_for_selector(".pins :text('Changed since')")
    page.fill("#budget", "123")
    page.click("#recall-0")
    settled(page)
    assert (
        "have changed since it was pinned. The offers are those of the pinned plan, but this plan costs 1,000 more"
        in page.inner_text("#changes")
    )
    assert page.input_value("#budget") == ""
    assert 0 <= page.locator("#headline").bounding_box()["y"] < 800
    page.wait_for_timeout(500)
    click_twice(page, "#unpin-0")
    assert pins.count() == 1


def test_a_missing_figure_is_marked_and_every_change_can_be_seen(opened, page):
    names = [f"Part {number}" for number in range(15)]
    structure = "element,parent,delay_per_failure\nLine,,1\n" + "\n".join(f"{name},Line," for name in names)
    offers = "\n".join(f"{name},A,Acme,10,100\n{name},B,Bolt,30,500" for name in names)
    opened(structure=structure, catalog=f"component,alternative,supplier,lcc,mtbf_hours\n{offers}")
    assert "Now in: Acme. Now out: Bolt." in solve(page, budget="150")
    page.click("#more-changes summary")
    assert page.locator("#changes li:visible").count() == 15
    solve(page, model="im-br")
    assert page.locator("[aria-invalid]").evaluate_all("all => all.map((each) => each.id)") == [
        "min_service_reliability"
    ]
    assert "This aim needs a figure for Service floor" in page.inner_text("#award")
    assert "--" not in page.inner_text("#award")
    solve(page, model="")
    for number in range(6):
        page.fill("#pin-name", f"A scenario with a long name {number}")
        page.click("#pin")
        settled(page)
    page.set_viewport_size({"width": 683, "height": 800})
    spills = "all => all.filter((each) => each.scrollWidth > each.clientWidth + 1).length"
    assert page.locator(".pins :is(td, th)").evaluate_all(spills) == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 683
