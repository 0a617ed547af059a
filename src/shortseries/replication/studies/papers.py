"""The papers, in the report's order. The config's ``studies`` follow them."""

from typing import Any

from shortseries.replication.studies.contract import Paper
from shortseries.replication.studies.flores_serrano.study import flores_serrano
from shortseries.replication.studies.laskar_king.study import laskar_king
from shortseries.replication.studies.mcleod_quenneville.study import mcleod_quenneville
from shortseries.replication.studies.peiris.study import peiris

PAPERS: list[Paper[Any]] = [
    Paper("laskar_king", laskar_king),
    Paper("peiris", peiris),
    Paper("mcleod_quenneville", mcleod_quenneville),
    Paper("flores_serrano", flores_serrano),
]
