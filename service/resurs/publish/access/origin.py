"""Tells a request that another site's page made, to which a browser would add the user's cookie."""

from starlette.datastructures import Headers


def is_from_another_site(headers: Headers) -> bool:
    """A page cannot forge these headers. Another port of the same host counts as another site.

    Browsers send Sec-Fetch-Site over HTTPS and to loopback, and Origin everywhere. What sends neither is no
    browser, and has only the password that its user gave it.
    """
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    if origin := headers.get("origin"):
        hosts = headers.get("host"), headers.get("x-forwarded-host")
        return not any(host and origin.partition("://")[2].lower() == host.lower() for host in hosts)
    return False
