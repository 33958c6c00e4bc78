from lemmata.reports.output import write_report


def opened(browser, result, folder, width=1100):
    write_report(result, folder / "out.html")
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((folder / "out.html").as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    return page


def test_the_filter_shows_one_verdict_and_print_shows_all(browser, result, tmp_path):
    page = opened(browser, result, tmp_path)
    shown = page.locator(".card:visible h3 > span:first-child")
    everything = shown.all_inner_texts()
    page.get_by_text("refuted 3").click()
    assert shown.all_inner_texts() == ["(3)", "(4)", "Table 1"]
    assert not page.locator("pre").is_visible()
    page.emulate_media(media="print")
    assert shown.all_inner_texts() == everything
    assert page.locator("pre").evaluate("code => code.checkVisibility()")


def test_mathematics_is_typeset_with_the_change_marked(browser, result, tmp_path):
    page = opened(browser, result, tmp_path)
    top, bottom = (part.bounding_box() for part in page.locator("#at-3 mfrac").first.locator("> mrow").all())
    assert top["y"] + top["height"] <= bottom["y"]
    assert page.locator("#at-3 .mark").all_text_contents() == ["−", "+"]
    page.locator("table.prose a", has_text="(4)").click()
    assert page.url.endswith("#at-4")


def test_hostile_text_stays_text_and_on_the_screen(browser, hostile, tmp_path):
    page = opened(browser, hostile, tmp_path, width=360)
    assert page.locator("script, img").count() == 0
    assert page.locator("h1").inner_text() == hostile.title
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
