"""The web app's URL routes. No request gives a file path: uploads bring their content, and downloads have set names."""

import mimetypes
from io import BytesIO

from flask import Flask, Response, abort, jsonify, request, send_file
from werkzeug.exceptions import HTTPException

from alloc.api.uploads import MAX_FILE_BYTES
from alloc.app import downloads, views
from alloc.app.actions import ACTIONS
from alloc.app.background_worker import BackgroundWorker, Work
from alloc.app.guards import PICTURE_POLICY, guard
from alloc.study.problems import InputError

MOST_REQUEST_BYTES = MAX_FILE_BYTES + 100_000
"""The size limit of a request: the largest file allowed, with room for the form that carries it."""
MOST_FIELDS = 20_000


def create_app(worker: BackgroundWorker, token: str) -> Flask:
    """Return the workbench's Flask application, which answers only requests that carry `token`."""
    mimetypes.add_type("text/javascript", ".js")  # the Windows registry may map .js to plain text
    app = Flask("alloc.app", static_url_path=f"/{token}/static")  # scripts import one another with no parameters
    app.config["MAX_CONTENT_LENGTH"] = MOST_REQUEST_BYTES
    app.config["MAX_FORM_PARTS"] = MOST_FIELDS
    guard(app, token)

    @app.get("/")
    def page() -> str:
        return views.template("app.html").render(most_bytes=MAX_FILE_BYTES, token=token)

    @app.get("/app.css")
    def style() -> Response:
        return Response(views.template("app.css").render(), mimetype="text/css")

    @app.get("/state")
    def state() -> Response:
        """Return as JSON the progress of the background work, and the HTML of each section of the page.

        The HTML is left out if the URL parameter `seen` shows that the browser already has the latest revision.
        """
        worker.check_for_saved_files()
        return jsonify(views.page_update(worker, token, request.args.get("seen", type=int)))

    @app.post("/do/<name>")
    def act(name: str) -> Response:
        """Run the form handler `name`, and return as JSON the work's progress, the page's HTML and any upload's id."""
        action = ACTIONS.get(name) or abort(404)
        with worker.lock:
            upload = action(worker)
        return jsonify(views.page_update(worker, token, None) | {"upload": upload})

    @app.get("/picture/<name>")
    def picture(name: str) -> Response:
        if not (drawn := downloads.picture(name, worker.state)):
            return Response(status=204)
        return Response(drawn, mimetype="image/svg+xml", headers={"Content-Security-Policy": PICTURE_POLICY})

    @app.get("/file/<name>")
    def download(name: str) -> Response:
        worker.check_for_saved_files()
        if Work.READ in worker.work_left:
            raise InputError("The files have changed, and are being read again. Try once more when that is done.")
        found = downloads.prepare(name, worker.open_files, worker.state) or abort(404, "There is no such file yet.")
        return send_file(BytesIO(found.content), as_attachment=True, download_name=found.name)

    app.register_error_handler(InputError, lambda error: (jsonify(error=str(error)), 400))
    app.register_error_handler(OSError, lambda error: (jsonify(error=f"A file cannot be used: {error.strerror}."), 500))
    app.register_error_handler(HTTPException, lambda error: (jsonify(error=error.description), error.code))
    return app
