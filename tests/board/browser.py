"""A tab on the board that notices any script error and any request that leaves the gateway."""

from playwright.sync_api import expect

CHROMIUM_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
PATIENCE_MS = 120_000


class Board:
    def __init__(self, page, url):
        self.page, self.url = page, url
        self.complaints = []
        self.expected_statuses = set()
        page.set_default_timeout(PATIENCE_MS)
        page.on("console", self._on_console)
        page.on("pageerror", lambda error: self.complaints.append(f"uncaught: {error}"))
        page.on("dialog", self._on_alert)
        page.context.on("request", self._on_request)

    def _on_console(self, message):
        expected = any(f"status of {status}" in message.text for status in self.expected_statuses)
        if message.type == "error" and not expected:
            self.complaints.append(f"console: {message.text} at {message.location['url']}")

    def _on_alert(self, dialog):
        self.complaints.append(f"a script opened a dialog: {dialog.message}")
        dialog.dismiss()

    def _on_request(self, request):
        if not request.url.removeprefix("blob:").startswith(self.url + "/"):
            self.complaints.append(f"outside request: {request.url}")

    def open(self, address=""):
        self.page.goto(f"{self.url}/#/{address}")

    def button(self, name):
        """The button of that name; in a dialog, if one is open."""
        dialog = self.page.get_by_role("dialog")
        return (dialog if dialog.count() else self.page).get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.page.get_by_role("main").get_by_role("link", name=name, exact=True)

    def field(self, label):
        """The input of that label, whether or not it is starred as required."""
        dialog = self.page.get_by_role("dialog")
        scope = dialog if dialog.count() else self.page
        return scope.get_by_label(label, exact=True).or_(scope.get_by_label(f"{label} *", exact=True))

    def go_to(self, section):
        self.page.get_by_role("navigation", name="Sections").get_by_role("link", name=section).click()

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def choose_file(self, label, name, content):
        content = content.encode() if isinstance(content, str) else content
        self.field(label).set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})

    def download(self, control):
        with self.page.expect_download() as download:
            control.click()
        return download.value.path().read_bytes()

    def says(self, text):
        expect(self.page.locator("body")).to_contain_text(text)

    def has_title(self, text):
        expect(self.page.get_by_role("heading", level=1)).to_contain_text(text)

    def tab_to(self, control):
        """Reaches `control` by the Tab key alone."""
        expect(control).to_be_visible()
        for _ in range(80):
            if control.evaluate("control => control === document.activeElement"):
                return
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {control}")
