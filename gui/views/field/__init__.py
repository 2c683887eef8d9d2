"""The field view: its picture, its controls, and editing with the mouse."""
