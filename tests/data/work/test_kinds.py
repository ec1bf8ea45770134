"""The kind of work of a whole text. All texts are invented."""

import pytest

from studyrunner.data.work import Descriptions, Work

KINDS = {
    Work.REPLACE: """
        replace; Replacement; Install; Fit new; Inspect and replace belt; C/O FEED PUMP; R&R starter
        Swapped out VFD; Gearbox overhaul; Rebuilt blower; New belt; Repalce scraper; Renew anodes
        Changed-out yaw motor; 500 h service, replace filters; Planned replacement of chain
        Seal needs replacing; No. 2 fan replaced; Replace wobbler; Re-line chute; PUMP REPLAC
        Austausch; Lager erneuert; Filterwechsel; Pumpe überholt; Pumpe ueberholt; Riemen neu
        Remplacement; Courroie changée; Pose d'un moteur neuf; Sustitución; Se reemplazó la bomba
        Substituição; Correia trocada; Mise en place d'un nouveau capteur""",
    Work.REPAIR: """
        repair; Weld crack in chute; Reseal actuator; Re-fit guard; Tighten flange bolts
        Check and repair leak; Splice belt; Instandsetzung; Riss geschweißt; Schrauben nachgezogen
        Réparation fuite; Remise en état du capot; Soldar soporte; Reparación; Consertar porta""",
    Work.INSPECT: """
        inspect; Inspection; Inspektion; Vibration round; Oil sample; Investigate trip
        check belt, replace if worn; Check and replace belt as required; Check belt for replacement
        If worn, replace belt. Check guard; Test run after pump change; Thickness measurement
        Sichtprüfung; Schwingungsmessung Lüfter; Filter prüfen, bei Bedarf wechseln; Contrôle
        Vérifier courroie, remplacer si nécessaire; Ronde; Inspección; Revisión; Inspeção
        Análise de vibração; Inspect new bearing; Condition monitoring""",
    Work.SERVICE: """
        service; Lubrication; 500 h service; Oil change; Change engine oil; Top up coolant
        Grease bearings; Clean condenser coil; Calibrate transmitter; Adjust brakes; Wartung
        Ölwechsel; Kette nachgespannt; Graissage; Vidange moteur; Cambio de aceite; Limpieza
        Lubrificação; Troca de óleo; Drain water from receiver; 250HR SVC""",
    Work.OTHER: """
        other; Modify chute; Relocate panel; Order spare bearings; Quote for pump overhaul
        Paint handrails; Scaffold for valve change; Operator training; Belt not replaced
        No replacement needed; Replacement not required; Bearing change deferred; Supply filters
        Set up for roller change; Lager nicht getauscht; Motortausch verschoben; Umbau Rutsche
        Devis remplacement pompe; Pas de remplacement; Pintar barandilla; Não foi trocado""",
    Work.UNKNOWN: """
        unknown; Preventive; PM; Corrective; Breakdown; PM01; ZM02; Bearing; pump leaking; 12345; -
        Grease line broken; Lube fault; Fitting cracked; Belt wearing; Won't start; Low charge
        Heat exchanger fouled; Supply fan tripped; Drain blocked; Pumpe undicht; Störung
        Wechselrichter defekt; Moteur HS; Vanne de contrôle bloquée; Bomba con fuga; Preventivo
        Motor com ruído; Corretiva; Control valve sticking; Monitor broken""",
}


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (text.strip(), kind)
        for kind, texts in KINDS.items()
        for text in texts.strip().replace("\n", ";").split(";")
    ],
)
def test_the_kind_of_a_text(text, kind):
    assert Work(Descriptions([text]).kinds[0]) is kind


@pytest.mark.parametrize(
    ("text", "faulty"),
    [
        ("Replace leaking hose", True),
        ("Radio U/S", True),
        ("Bearing failed", True),
        ("Fan not working", True),
        ("Engine won't start", True),
        ("Lager defekt", True),
        ("Lagerschaden", True),
        ("Moteur HS", True),
        ("Le moteur ne démarre pas", True),
        ("Correa rota", True),
        ("Vazamento de óleo", True),
        ("Replace hose", False),
        ("Replace fan no. 2", False),
        ("Checked, no leaks", False),
        ("Check for leaks", False),
        ("Vibration round", False),
        ("Replace wear plate", False),
        ("Replace low pressure switch", False),
        ("Replace HS shaft bearing", False),
        ("Trocar filtro no motor", False),
        ("", False),
    ],
)
def test_reports_of_faults(text, faulty):
    assert Descriptions([text]).reports_fault[0] == faulty


@pytest.mark.parametrize(
    "text", ["", " ", "更换轴承", "\x00\u0301", "x" * 50_000, "belt, " * 20_000]
)
def test_noise_says_nothing(text):
    assert Descriptions([text]).kinds.tolist() == [Work.UNKNOWN]
