"""A site's pages and API, served in this process."""

import base64
import json
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

from argon2 import PasswordHasher
from fastapi.testclient import TestClient

from resurs.actions.app import create_app
from resurs.assess.assessor import assess_site
from resurs.publish.app import Service
from resurs.site import load_site
from resurs.store import Store
from resurs.store.users import UserRole
from tests.support import nitrogen_main
from tests.support.batches import at
from tests.support.sites import PIPES, put, write_site

PASSWORD = "correct horse battery"
SURVEYED = "2024-05-15"
SURVEYS = [
    ("N2-101", *reading[1:])
    for reading in nitrogen_main.surveys([f"{year}-05-15" for year in range(2021, 2025)])
]
CRACK = [("W-7", "crack_length", "weld-3", f"2024-0{month}-15", (95 + month) / 100) for month in range(1, 6)]

AWKWARD_NAMES = [
    "<script>alert(1)</script>",
    "<r>A & B</r>",
    "'\"><img src=x>",
    "A/B/history",
    "..",
    "../../up",
    "50%2F?a=1#b+c",
    r"$\frac{x$ and $y$",
    "Трубопровод №7",
    "管道",
    "=1+1",
    "{{ 7*7 }}",
    "W" * 200,
]


def awkward_site():
    """A register and readings. Each name is an asset's id, name, system and kind, and names its points."""
    entry = 'material = "St3"\npressure = "20 MPa"\nradius = "60 mm"\nwall = "10 mm"\n'
    register, readings = "", []
    for name in AWKWARD_NAMES:
        quoted = json.dumps(name, ensure_ascii=False)
        register += "[[asset]]\n" + "".join(f"{key} = {quoted}\n" for key in ("id", "name", "system", "kind"))
        register += entry
        readings += [(name, "crack_length", name, SURVEYED, 1.0)]
        readings += [(name, "thickness", point, SURVEYED, 9.5) for point in (name, "2")]
    return register, readings


def add_user(store, name, role):
    """With `PASSWORD`, hashed cheaply."""
    store.users.put(name, UserRole(role), PasswordHasher(1, 8, 1).hash(PASSWORD))


class Web(TestClient):
    """The service without its scheduler: a test says when it assesses, and what time it is."""

    def __init__(self, folder, text=PIPES, readings=(), store_url="sqlite:///resurs.db"):
        self.config = write_site(folder, text, store_url)
        self.site, self.now, self.problems, self.fault = load_site(self.config), at(SURVEYED), [], None
        self.store = Store.open(self.site.settings)
        if readings:
            put(self.store, readings)
        parts = lambda: b"", lambda: self.problems, lambda: self.fault, lambda: self.now
        super().__init__(create_app(Service(lambda: self.site, self.store, *parts)))

    def assess(self, time=SURVEYED):
        self.now, marks = at(time), self.store.assessment_queue.changed_assets()
        self.store.results.save(assess_site(self.site, self.store, self.now))
        self.store.assessment_queue.assessed(marks)
        return self

    def add_user(self, name, role):
        add_user(self.store, name, role)
        return self

    def sign_in(self, name):
        answer = self.post("/sign-in", data={"name": name, "password": PASSWORD}, follow_redirects=False)
        assert answer.status_code == 303, answer.text
        return self

    def api(self, route, **params):
        answer = self.get(f"/api/v1/{route}", params=params)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def page(self, path, **params):
        answer = self.get(path, params=params or None)
        assert answer.status_code == 200, answer.text
        return Page(answer.text)

    def __exit__(self, *error):
        super().__exit__(*error)
        self.store.close()


class Page(HTMLParser):
    """The elements of a page, each as a dict of its attributes with its `tag` and its `text`."""

    def __init__(self, html):
        super().__init__()
        self.elements, self._open = [], []
        self.feed(html)
        self.text = self.one(tag="body")

    def handle_starttag(self, tag, attributes):
        self.elements.append(dict(attributes, tag=tag, text=""))
        if tag not in ("meta", "link", "img", "input"):
            self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        element = self._open.pop()
        assert element["tag"] == tag
        element["text"] = " ".join(element["text"].split())

    def handle_data(self, data):
        for element in self._open:
            element["text"] += data

    def all(self, **attributes):
        return [element for element in self.elements if attributes.items() <= element.items()]

    def one(self, **attributes):
        [element] = self.all(**attributes)
        return element["text"]

    def rows(self):
        """The first word of each row's heading: on the fleet page, the assets."""
        return [heading["text"].split()[0] for heading in self.all(tag="th", scope="row")]

    def charts(self):
        """The texts in each chart, by its title."""
        pictures = (image for image in self.all(tag="img") if image["src"].startswith("data:"))
        return {
            image["alt"].removeprefix("Chart: "): [
                "".join(text.itertext())
                for text in ElementTree.fromstring(base64.b64decode(image["src"].split(",")[1])).iter()
                if re.search("}text$", text.tag)
            ]
            for image in pictures
        }
