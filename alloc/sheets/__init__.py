"""The specification of every sheet and column, and the readers that turn sheets into studies, plans and logs."""
