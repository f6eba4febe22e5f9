"""What Quarto runs before it renders: the notebooks, and the API reference."""

import os
import time

from places import BUILD, BUILT_FROM, ROOT, files_in, use_project_environment


def main() -> None:
    """Bring everything that the pages are made from up to date."""
    use_project_environment()
    import api
    import notebooks

    BUILT_FROM.unlink(missing_ok=True)
    notebooks.run_all()
    api.write()
    # Quarto keeps a filter's results until the notebook's or the filter's time changes, to the
    # second. So the filter's time is moved on whenever anything that it reads may have changed.
    stamp, page = BUILD / "filtered", ROOT / "site/page.py"
    now = notebooks.fingerprint([*files_in("nbs"), *files_in("site"), *files_in("adaptive_cond")])
    if not stamp.exists() or stamp.read_text() != now:
        later = max(time.time(), page.stat().st_mtime + 1)
        os.utime(page, (later, later))
        stamp.write_text(now)


if __name__ == "__main__":
    main()
