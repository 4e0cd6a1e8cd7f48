"""Reading and working the report's page, as Playwright has opened it."""

import io

from matplotlib.image import imread


def settle(page):
    """Until any frame that is due has been drawn."""
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def until(page, expression):
    """Playwright's own way evaluates text inside the page, which the page's policy forbids."""
    page.evaluate(f"""() => new Promise(function look(done) {{
        if ({expression}) done(); else setTimeout(look, 20, done); }})""")


def picture(page, canvas="map"):
    settle(page)
    return page.evaluate("(id) => document.getElementById(id).toDataURL()", canvas)


def texts(page, selector):
    settle(page)
    return page.locator(selector).all_text_contents()


def facts(page, selector="#card"):
    return dict(zip(texts(page, f"{selector} dt"), texts(page, f"{selector} dd"), strict=True))


def seek(page, time_s):
    page.locator("#time").evaluate(
        "(input, t) => { input.value = t; input.dispatchEvent(new Event('input')); }", time_s
    )
    settle(page)


def spot(page, at):
    """Where a point of the scenario lies in the window."""
    settle(page)
    x, y = page.evaluate("(at) => app.map.view.toScreen(...at)", list(at))
    frame = page.locator("#map").bounding_box()
    return frame["x"] + x, frame["y"] + y


def click_at(page, at):
    page.mouse.click(*spot(page, at))


def colours(page, *points):
    """What the eye sees round each point: the mean red, green and blue, from 0 to 255."""
    spots = [[round(px) for px in spot(page, at)] for at in points]
    pixels = imread(io.BytesIO(page.screenshot()))[..., :3] * 255
    return [pixels[y - 3 : y + 4, x - 3 : x + 4].mean(axis=(0, 1)) for x, y in spots]


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")
