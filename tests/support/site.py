"""A stand-in for the St. Louis Fed's site, on loopback.

with FakeSite() as site:
    site.publish("2026-03", data)
    open_source(site.url)
"""

import io
import zipfile
from html import escape

from tests.support.loopback import LoopbackServer, Reply

PAGE = "/research/economists/mccracken/fred-databases"
FOLDER = "/-/media/project/frbstl/stlouisfed/research/fred-md/"
MONTHLY = FOLDER + "monthly/"
HTML = {"Content-Type": "text/html; charset=utf-8"}
NOT_OUT = Reply(body=b"\r\n<!DOCTYPE html><html><body>Page not found</body></html>", headers=HTML)


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


class FakeSite(LoopbackServer):
    """Like the real one, it answers an unknown address with 200 and a web page.

    Set `replies[path]` to any Reply, the page's included, or `outage` to one for every path.
    """

    def __init__(self):
        super().__init__()
        self.url = self.root + PAGE
        self.links = []
        self.replies = {}
        self.outage = None

    def put(self, path, data, *, link=True):
        self.replies[path] = data if isinstance(data, Reply) else Reply(body=data)
        if link:
            self.links.append(f"{path}?sc_lang=en&hash=0A1B")
        return path

    def publish(self, label, data, *, reissue=False, link=True):
        """Serve a monthly vintage, given as bytes or a Reply, and return its path."""
        name = f"{label[:4]}-rev-{label[5:]}" if reissue else label
        return self.put(f"{MONTHLY}{name}-md.csv", data, link=link)

    def publish_archive(self, vintages, name=None):
        """Serve {label: bytes} as a yearly archive, and return its path."""
        name = name or f"historical-vintages-of-fred-md-{min(vintages)}-to-{max(vintages)}.zip"
        members = {f"Vintages/FRED-MD_{k.replace('-', 'm')}.csv": v for k, v in vintages.items()}
        return self.put(FOLDER + name, zipped(members))

    @property
    def paths(self):
        """What was asked for, in order."""
        return [request.path for request in self.requests]

    def answer(self, request):
        if self.outage is not None:
            return self.outage
        if request.path == PAGE and PAGE not in self.replies:
            anchors = "".join(f'<li><a href="{escape(href)}">Data</a>' for href in self.links)
            return Reply(body=f"<!DOCTYPE html><ul>{anchors}</ul>".encode(), headers=HTML)
        return self.replies.get(request.path, NOT_OUT)
