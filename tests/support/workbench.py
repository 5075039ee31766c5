"""What a user does on the workbench's page."""

from pathlib import Path

RIVERTON = Path(__file__).parents[2] / "data" / "riverton"
RIVERTON_YEARS = {"Point machines": "2027", "Train detection": "2027", "Doors": "2028", "Traction converters": "2029"}


def settled(page):
    page.wait_for_selector("body[data-busy=false]")
    return page.inner_text("main")


def downloaded(page, link, folder):
    with page.expect_download() as download:
        page.click(link)
    download.value.save_as(folder / download.value.suggested_filename)
    return folder / download.value.suggested_filename


def drop(page, *files, kind="bid"):
    settled(page)
    page.set_input_files(f"#upload-{kind}", files)
    return settled(page)


def drag(page, file):
    """Drags a file from the desktop, which lets the page watch it."""
    browser, place = page.context.new_cdp_session(page), page.locator("#upload-bid").bounding_box()
    for step in ("dragEnter", "dragOver", "drop"):
        files = {"items": [], "files": [str(file)], "dragOperationsMask": 1}
        browser.send("Input.dispatchDragEvent", {"type": step, "x": place["x"] + 9, "y": place["y"] + 9, "data": files})


def answer(page, words, **fields):
    """Fills in and sends the first form of the first notice that has these words."""
    page.evaluate("document.getElementById('more-notices')?.setAttribute('open', '')")
    form = page.locator(".notice", has_text=words).first.locator("form").first
    for name, text in fields.items():
        field = form.locator(f"[name={name}]")
        field.select_option(text) if field.evaluate("each => each.tagName") == "SELECT" else field.fill(text)
    form.locator("button").first.click()
    text = settled(page)
    assert page.is_hidden("#error"), page.inner_text("#error")
    return text


def take_step(page, name, is_refused=False, **fields):
    """Fills in and sends the form of an optional step."""
    settled(page)
    page.evaluate("(id) => document.getElementById(id)?.setAttribute('open', '')", f"{name}-panel")
    for key, text in fields.items():
        field = page.locator(f"#{name} [name='{key}']")
        field.select_option(text) if field.evaluate("each => each.tagName") == "SELECT" else field.fill(text)
    page.click(f"#do-{name}")
    text = settled(page)
    assert page.is_hidden("#error"), page.inner_text("#error")
    assert page.locator(f"#{name} [role=alert]").count() == is_refused, page.inner_text(f"#{name}")
    return text


def renew_riverton(page):
    """Follows the manual's renewal from the files to a funded programme."""
    text = drop(page, *sorted(each for each in RIVERTON.rglob("*") if each.is_file()), kind="study")
    for recognised in ("an asset register", "work orders", "a GTFS feed", "a trip table", "a warranty log"):
        assert f": {recognised}" in text
    for number in range(4):
        page.click(f"#rename-{number}")
        settled(page)
    assert "The study has it for 20 components" in take_step(page, "register", life_left="4")
    assert "priced on your own record" in take_step(page, "work_orders")
    assert "17 stations, 32 links" in take_step(page, "network")
    assert "20 of 20 priced on the network" in take_step(page, "places")
    answer(page, "DCU", means="Door control unit")
    answer(page, "exchange_rate_USD", value="0.92")
    answer(page, "included", value="0", reason="In the price of the door operator")
    for supplier in ("Brandt", "Corvus", "Daito"):
        answer(page, f"{supplier} gives no service life", value="20", reason="As Alder's")
    answer(page, "rate by distance", value="152,570")
    assert "Offers are priced on the evidence" in take_step(page, "beliefs", rate_basis="expected")
    fields = {f"year {lot}": year for lot, year in RIVERTON_YEARS.items()} | {
        f"funding {date}": "7m" for date in range(3)
    }
    return take_step(page, "programme", start_year="2027", carry_over="yes", **fields)
