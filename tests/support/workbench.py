"""What a user does on the workbench's page."""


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
