"""The optional steps of the job. `alloc.app.steps.listing` has them in the order of the page."""
