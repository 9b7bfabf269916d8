"""Keeping Streamlit from calling out."""


def prevent_address_lookup() -> None:
    """Streamlit asks a web service for this machine's outside address, and has no setting for it.

    It does so to judge a foreign Origin, and to print the addresses of a server on 0.0.0.0. Both
    take None for a failed look-up.
    """
    from streamlit import net_util

    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
