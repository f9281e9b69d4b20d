"""The public Python API, which `seisdesk` exports."""
