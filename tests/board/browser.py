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
PATIENCE_MS = 45_000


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

    def _top(self):
        """The dialog that was opened last, or else the page, whichever it is when a locator is used."""
        return self.page.locator("body:not(:has(> dialog)), dialog:last-of-type")

    def button(self, name):
        """The button of that name; in a dialog, if one is open."""
        return self._top().get_by_role("button", name=name, exact=True)

    def link(self, name):
        return self.page.get_by_role("main").get_by_role("link", name=name, exact=True)

    def field(self, label):
        """The input of that label, whether or not it is starred as required."""
        scope = self._top()
        return scope.get_by_label(label, exact=True).or_(scope.get_by_label(f"{label} *", exact=True))

    def go_to(self, section):
        self.page.get_by_role("navigation", name="Sections").get_by_role("link", name=section).click()

    def rows(self, table):
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def upload(self, role, content, material):
        """Up to the preview."""
        self.go_to(role.capitalize())
        self.has_title(role.capitalize())
        self.button("Upload a file").click()
        self.has_title(f"Upload {role}")
        self.field("Material").select_option(material)
        self.choose_file(f"{role.capitalize()} file", f"{role}.csv", content)

    def fill(self, texts):
        for label, text in texts.items():
            self.field(label).fill(text)

    def group(self, name):
        return self.page.get_by_role("group", name=name, exact=True)

    def printed(self, control):
        """The text of the page that `control` opens in a tab of its own."""
        with self.page.context.expect_page() as opened:
            control.click()
        opened.value.wait_for_load_state()
        text = opened.value.locator("body").text_content()
        opened.value.close()
        return text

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
