"""The work done on one part. All texts are invented."""

import pytest

from studyrunner.data.work import Descriptions, Work

# Each line is a text, then what it does to each keyword. "-" means that it doesn't name the part.
ENGLISH = """
Replace motor | motor=replace
Motor replaced after breakdown | motor=replace
Replace motor and coupling | motor=replace, coupling=replace
Replace motor assembly no. 2 LH | motor=replace
Motor burnt out - replaced | motor=replace
Replace motor M-101 DE side | motor=replace
Replace motor Zentrix 55kW | motor=replace
Replace motor growling | motor=replace
Replace motor guard | motor=other, guard=replace
Motor guard loose | motor=other, guard=unknown
Replace hose on motor | motor=other, hose=replace
Replace motor bearing | motor=other, bearing=replace, motor bearing=replace
Replace motor DE bearing | motor=other, bearing=replace
Motor noisy | motor=unknown
Motor noisy, replaced bearing | motor=other, bearing=replace
Motor not replaced | motor=other
Megger test on motor | motor=inspect
Check belt and replace bearing | belt=inspect, bearing=replace
Check belt replace bearing | belt=inspect, bearing=replace
Belt checked bearing replaced | belt=inspect, bearing=replace
Check belt tension and bearing play | belt=inspect, bearing=inspect
Inspect and replace belt | belt=replace
Check belt, replace if worn | belt=inspect
Check belt and replace | belt=replace
Replace belt, check pulley if worn | belt=replace, pulley=inspect
Belt snapped, new one fitted | belt=replace
Belt and pulley replaced | belt=replace, pulley=replace
Replace belts, pulleys and bearings | belt=replace, pulley=replace, bearing=replace
Replace belt, bearing noisy | belt=replace, bearing=other
Replace belt and check alignment | belt=replace
Replace LH and RH tyres | tire=replace
Replace hose on motor and pump | hose=replace, pump=other
Hose on motor burst - replaced | hose=replace, motor=other
REPL BRG PUMP P-2041A | bearing=replace, pump=other
P-2041A REPL MECH SEAL | seal=replace, mechanical seal=replace
PUMP 3 REPLACE IMPELLER | impeller=replace, pump=other
PUMP 3 - SEAL LEAKING - CHANGED | seal=replace, pump=other
Bearing replacement pump 3 | bearing=replace, pump=other
Replace bearing, pump 3 | bearing=replace, pump=other
Replace belt conveyor CV-12 | belt=replace, conveyor=other
Replace seal water pump | pump=replace, seal=other
Replace diaphragm pump | pump=replace, diaphragm=other
Replace pump check valve | valve=replace, check valve=replace, pump=other
Check valve replaced | valve=replace
Replace grease pump | pump=replace, grease pump=replace
Grease pump leaking | pump=unknown
Grease fan bearing | bearing=service, fan=other
Change gearbox oil | gearbox=service, oil=service
Change oil in gearbox | gearbox=service
Gearbox oil change | gearbox=service
Gearbox oil contaminated, changed | gearbox=service
Change oil and filter | filter=replace, oil=service
Replace oil filter | filter=replace, oil=other
Replace gearbox oil leak | gearbox=replace
Oil leak on gearbox | gearbox=unknown
Repair leak on gearbox | gearbox=repair
Change motor speed | motor=service
Check alignment after motor replacement | motor=other
Quote to replace motor | motor=other
Order new motor | motor=other
Supply and fit new motor | motor=replace
Remove guard to replace belt | belt=replace, guard=other
Motor replacement postponed | motor=other
Replace motor due to bearing failure | motor=replace, bearing=other
Motor replaced bearing failure | motor=replace
Replace bearing with new SKF 6205 | bearing=replace, 6205=replace, bearing 6205=replace, 6206=-
Removed old pump and installed new | pump=replace
Remove, clean and refit strainer | strainer=repair
New motor noisy | motor=unknown
Replace: toner drum | drum=replace
Replace fan motor | motor fan=other, fan motor=replace
Replace cylinder on boom | boom cylinder=replace
Replace bucket cylinder | boom cylinder=-
Replace boom cylinder seal | boom cylinder=other
Replace LH boom cyl. | Boom Cylinder=replace, left boom cylinder=replace, right boom cylinder=-
Replace turbocharger | turbo=replace
Replace cylinder | cyl=replace
Replace vbelt | belt=replace, v belt=replace
Replace V-belts | v belt=replace, vee belt=replace
Replace fanbelt | belt=replace, fan=other
Replace baering | bearing=replace
Replace gear box | gearbox=replace
Belt slipping | pin=-
Replace coil | oil=-
Replace pinion | pin=-
Replace steering pump | ring=-
Replace pump wobbler | wobbler=replace
Replace wobbler pump | wobbler=other
Replace comp1 | comp1=replace, comp2=-
#2 MLG TIRE WORN TO LIMITS. R&R TIRE IAW AMM 32-41 | tire=replace
REMOVED AND REPLACED LH NAV LIGHT, OPS CHECK GOOD | light=replace
WTG07 pitch battery exchange | battery=replace
AHU-4 filters changed, belts inspected | filter=replace, belt=inspect
Replace leaking seal | leak=replace, replace=replace, repair=-
Seal leakage | leak=unknown, seal=unknown
Pump not replaced, seal replaced | pump=other, seal=replace
No power motor replaced | motor=replace
Replace motor as per quote | motor=replace
Replace motor, quote 4411 | motor=replace
Replace worn brake pads front axle | pad=replace, axle=other
Motor failed during test, replaced | motor=replace
Bearing found worn during inspection and replaced | bearing=replace
Replace motor mounting bolts | motor=other
Replace brake service chamber | chamber=replace
Replace pump and motor bearings | pump=other, bearing=replace
Replace pump and motor | pump=replace, motor=replace
Replace sensor packaging line 2 | sensor=replace
Replace motor fan F-12 | motor=replace, fan=other
Replace fan motor 3 | motor=replace, fan=other
Replace boom line EX12 | line=replace, boom=other
Replace pump vibration sensor | pump=other, sensor=replace, vibration sensor=replace
Replace wear plate | wear plate=replace, plate=replace
Replace filter elements | filter=replace
Check recently replaced motor | motor=inspect
Awaiting new motor | motor=other
Filter cleaned instead of replaced | filter=service
Check motor - replaced by Alex | motor=replace
No brakes replace cylinder | cylinder=replace
Replace bearing drive motor | bearing=replace, motor=other
Replace wobblers | wobbler=replace
Replace tank drain valve | valve=replace, tank=other
Replace tank sample pump | pump=replace, tank=other
"""
GERMAN = """
Motor getauscht | motor=replace
Motorlager getauscht | motor=other, lager=replace, Motorlager=replace
Lager am Motor erneuert | motor=other, lager=replace
Lager Motor M12 wechseln | motor=other, lager=replace
Pumpe 3 Gleitringdichtung tauschen | pumpe=other, dichtung=replace
Lagerwechsel Pumpe 3 | lager=replace, pumpe=other
Austausch des Motors | motor=replace
Keilriemen gerissen, erneuert | riemen=replace, KEILRIEMEN=replace, zahnriemen=-
Motor und Kupplung ausgetauscht | motor=replace, kupplung=replace
Riemen geprüft, Lager getauscht | riemen=inspect, lager=replace
Riemen prüfen und ggf. tauschen | riemen=inspect
Ölwechsel Getriebe | getriebe=service
Getriebeöl gewechselt | getriebe=service
Oelfilter gewechselt | Ölfilter=replace, filter=replace
Lagerschaden Lüfter | lager=unknown
Motor wegen Lagerschaden getauscht | motor=replace, lager=other
Neuen Motor bestellt | motor=other
Neuen Motor eingebaut | motor=replace
Schläuche ersetzt | schlauch=replace
Anlage gereinigt | lager=-
Aufgabeschurre erneuert | schurre=replace
Motorschutzschalter getauscht | motor=other, schalter=replace
Kein Lagerwechsel nötig | lager=other
Getriebemotor defekt - getauscht | motor=replace, getriebe=other
Pumpe ausgebaut, gereinigt und wieder eingebaut | pumpe=repair
Getriebe Band 4 tauschen | getriebe=replace
Filter reinigen bzw. tauschen | filter=replace
Lagersatz erneuert | lager=replace
Lagertemperatur hoch | lager=unknown
Membrane gewechselt | membrane=replace
Motor durch neuen ersetzt | motor=replace
"""
FRENCH = """
remplacement roulement moteur | moteur=other, roulement=replace
Remplacement du moteur de la pompe | moteur=replace, pompe=other
Moteur HS, remplacé | moteur=replace
Changer courroies et poulie | courroie=replace, poulie=replace
Contrôle courroie et remplacement roulement | courroie=inspect, roulement=replace
Remplacement filtre à huile | filtre=replace, filtre a huile=replace
Changement d'huile du réducteur | reducteur=service
Fuite d'huile sur vérin | VERIN=unknown
Remplacer vérin de flèche | vérin de flèche=replace, flèche=other
Remplacement de la cloche du moteur | moteur=other, cloche=replace
Remplacement anticipé du moteur | moteur=replace
Changer dent du godet | dent=replace, godet=other
Pompe à remplacer | pompe=replace
Remplacement pompe de lavage | pompe=replace
POMPE P12 RPLT GARNITURE | garniture=replace, pompe=other
Échange standard moteur suite à casse roulement | moteur=replace, roulement=other
Le moteur n'a pas été remplacé | moteur=other
"""
SPANISH = """
Cambio de rodamientos del motor | rodamiento=replace, motor=other
Se cambió el motor por avería | motor=replace
Motor quemado, se sustituye | motor=replace
Sustituir correa y polea | correa=replace, polea=replace
Revisar correa y cambiar si es necesario | correa=inspect
Cambio de aceite del reductor | reductor=service
Cambio filtro de aceite | filtro=replace
CAMBIO SELLO MECANICO BOMBA B-201 | sello=replace, sello mecánico=replace, bomba=other
Rodamiento en mal estado, se procede al cambio | rodamiento=replace
Cambiar rascador del tambor | rascadores=replace, tambor=other
Fuga en la bomba | bomba=unknown
No se cambió la bomba | bomba=other
Cambiar válvula de control | valvula=replace
Cambiar sensor motor | sensor=replace, motor=other
"""
PORTUGUESE = """
Troca do rolamento do motor | rolamento=replace, motor=other
Substituição de mancais | mancal=replace
Motor queimado - substituído | motor=replace
Trocar mangueira no cilindro | mangueira=replace, cilindro=other
Verificar correia e trocar se necessário | correia=inspect
Troca de óleo do redutor | redutor=service
Vazamento na bomba | bomba=unknown
Trocar pistões e anéis | pistão=replace, anel=replace
"""
CASES = [
    (text.strip(), *pair.strip().split("="))
    for table in (ENGLISH, GERMAN, FRENCH, SPANISH, PORTUGUESE)
    for line in table.strip().splitlines()
    for text, pairs in [line.split("|")]
    for pair in pairs.split(",")
]


def work_on(texts, *words):
    places, works = Descriptions(texts).work_on(words)
    return {place: Work(work).name.lower() for place, work in zip(places, works, strict=True)}


@pytest.mark.parametrize(("text", "keyword", "work"), CASES)
def test_the_work_on_a_part(text, keyword, work):
    assert work_on([text], keyword).get(0, "-") == work


def test_an_unlisted_word_is_a_part_once_it_is_replaced_on_its_own():
    assert work_on(["Replace motor snubber"], "motor") == {0: "replace"}
    assert work_on(["Replace motor snubber", "Replace snubber"], "motor") == {0: "other"}


def test_a_brand_that_once_stands_alone_is_no_part():
    texts = [f"Replace hose {number} Zentrix" for number in range(9)] + ["Replace Zentrix"]
    assert work_on(texts, "hose") == dict.fromkeys(range(9), "replace")


def test_several_keywords_give_each_text_once_and_in_order():
    texts = ["Check belt, replace chain", "Paint wall", "Chain worn", "Adjust belt"]
    places, works = Descriptions(texts).work_on(["chain", "belt", "belts"])
    assert places.tolist() == [0, 2, 3]
    assert works.tolist() == [Work.REPLACE, Work.UNKNOWN, Work.SERVICE]


@pytest.mark.parametrize("words", [[], [""], ["?"], ["zzz"], ["7"]])
@pytest.mark.parametrize("texts", [[], [""], ["Replace belt."]])
def test_keywords_that_name_nothing(texts, words):
    assert work_on(texts, *words) == {}
