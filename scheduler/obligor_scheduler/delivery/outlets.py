"""The places that the operator lets results go to, and the one way to check and use each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from obligor_scheduler.databases.catalogue import find_connection
from obligor_scheduler.databases.tables import name_parts
from obligor_scheduler.delivery.destinations import Destination, Recipient
from obligor_scheduler.delivery.folders import deliver_folder, delivered_files, writable_folder
from obligor_scheduler.delivery.messages import check_attachment, check_table, deliver_message
from obligor_scheduler.delivery.parcel import Parcel
from obligor_scheduler.delivery.tables import deliver_table
from obligor_workers.base.errors import InputError, suggest
from obligor_workers.jobs.deliveries import Delivery, check_places
from obligor_workers.jobs.results.documents import PDF
from obligor_workers.jobs.results.export import check_destination
from obligor_workers.studies import load_study


@dataclass(frozen=True)
class Outlets:
    """Writable connections are not listed here, as their catalogue is read at each use."""

    folders: Sequence[Path] | None = ()
    """Real paths. None lets any folder be written, as for a job that its author runs."""
    destinations: Sequence[Destination] = ()
    site: str | None = None
    """The server's public address, for links."""

    @property
    def destination_names(self) -> list[str]:
        return sorted({each.name for each in self.destinations if each.name})

    def check(
        self, deliveries: Sequence[Delivery], study: str, *, is_sweep: bool, admin: bool = True
    ) -> None:
        """Refuse, before any work is done, a delivery that could not be made. It writes nothing."""
        check_places(deliveries)
        tables = None if is_sweep else [table.name for table in load_study(study).tables]
        for number, delivery in enumerate(deliveries):
            try:
                self._check(delivery, tables, admin=admin)
            except InputError as error:
                raise error.within(f"deliver.{number}", f"deliver.{number}") from None

    def send(self, parcel: Parcel, delivery: Delivery, reached: set[str]) -> None:
        """Make one attempt. `reached` holds the recipients who have it, and gains those who get it.

        What the operator allows may have changed since the job was accepted, so it is checked anew.
        """
        self._check(delivery, list(parcel.manifest["tables"]), admin=True)
        if delivery.connection:
            deliver_table(parcel, delivery, find_connection(delivery.connection))
        elif delivery.folder:
            deliver_folder(parcel, self._folder(delivery.folder), delivery.formats or ())
        else:
            deliver_message(parcel, self._attached(delivery), self._recipients(delivery), reached)

    def _check(self, delivery: Delivery, tables: Iterable[str] | None, *, admin: bool) -> None:
        if delivery.connection:
            check_table(str(delivery.table), tables)
            name_parts(str(delivery.into))
            database = find_connection(delivery.connection, admin=admin)
            database.check_writable()
            database.check_driver()
        elif delivery.folder:
            folder = self._folder(delivery.folder)
            check_destination(folder, delivery.formats or ())
            delivered_files(folder)
        else:
            for name in self._attached(delivery):
                check_attachment(name, tables)

    def _folder(self, folder: str) -> Path:
        if self.folders is None:
            return Path(folder).resolve()
        return writable_folder(folder, self.folders)

    def _named(self, delivery: Delivery) -> list[Destination]:
        """Several URLs may have one name."""
        if found := [each for each in self.destinations if each.name == delivery.notify]:
            return found
        names = self.destination_names
        raise InputError(
            f"There is no destination '{delivery.notify}'. "
            + (f"{suggest(str(delivery.notify), names)} " if names else "")
            + "The operator names one as NAME=URL, in --notify or OBLIGOR_NOTIFY."
        )

    def _recipients(self, delivery: Delivery) -> list[Recipient]:
        return [each for destination in self._named(delivery) for each in destination.recipients]

    def _attached(self, delivery: Delivery) -> list[str]:
        takes_files = all(each.takes_files for each in self._named(delivery))
        if delivery.attach and not takes_files:
            raise InputError(
                f"The destination '{delivery.notify}' takes no files. Remove 'attach', and it "
                "gets the summary alone."
            )
        return [PDF] if delivery.attach is None and takes_files else delivery.attach or []
