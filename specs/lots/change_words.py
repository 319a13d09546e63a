"""Whether a text in a file says that the material was changed.

A new round wipes out the verdict of the round before. So one word that speaks against a change is enough.
The lists are in English, German, Spanish, French, Portuguese, Italian, Chinese and Japanese, without accents. A word
that ends in * stands for every word that begins so.
"""

import re
from functools import cache
from unicodedata import combining, normalize

from huegate.core.vocabulary.lookup import meaning_of

_DENIALS = """
    no not non none nothing nil never without wo n/a na false zero didn* wasn* isn* hasn* nochange* noadj* notadj*
    noadd* notint* unchang* unadjust* unalter* unmodif* untint* untreat* untouch* uncorrect* same identical asis asmade
    kein* nein nicht* ohne unverand* gleich* sin ningun* nada igual* sans aucun* pas rien inchang* sem nao nenhum*
    senza nessun* invariat* 无 無 未 没 沒 不 否 なし
"""
_ANOTHER_READING = """
    retest* test* remeas* measur* reread* read reading* recheck* check* rescan* scan* rerun* resampl* retake* retry*
    redo* repeat* replicat* duplicat* copy confirm* verif* reverif* reanaly* analy* reinspect* inspect* resubmit*
    resent resend* redraw* drawdown* nachmess* nachpruf* wiederhol* messung* pruf* kontroll* repeti* remedi* medic*
    reensay* ensay* remesur* mesur* control* ripet* misur* 复测 重测 复检 复查 重复 再测 再測 再検
"""
_OF_THE_INSTRUMENT = "calib* recalib* kalib* standardi* restandardi* tile* baseline* instrument* lamp* 校准 校正"
_STILL_TO_COME = "pending planned need* requir* tbd tba todo later await* will should must maybe 待"
_SAY_NOTHING = """
    a an the as is was it of on at in by to for and or see ok okay yes y true done good fine pass* fail* approv* reject*
    accept* hold made received found before after prior pre original* initial* first second third final last new old
    again normal standard std default auto* manual* routine sample* panel* drum* lot batch round run shift day night
    today yesterday am pm utc gmt st nd rd th t z x note* comment* remark* above below ditto qc lab blank empty unknown
    jan january feb february mar march apr april may jun june jul july aug august sep sept september oct october nov
    november dec december mon monday tue tuesday wed wednesday thu thursday fri friday sat saturday sun sunday
    ja si oui sim 是 年 月 日
"""
_CHANGES = """
    add* tint* retint* adjust* readjust* correct* shade* shadi* reshad* tone* toni* dye* redy* bleach* rebleach* strip*
    wash* rewash* rins* scour* mill* remill* grind* regr* ground dispers* mix* remix* stir* blend* reblend* thin* dilut*
    thick* filt* refilt* refin* rerefin* deodor* neutrali* degum* heat* reheat* cool* dry dried cure* bake* rework*
    reprocess* extrud* reextrud* dose* dosi* boost* lighten* darken* top* letdown more extra less reduc* increas*
    adj corr rais* lower* swap* replac* recipe formul* reformul* white black blue red yellow green orange violet purple
    brown grey gray magenta cyan amber umber ochre pigment* colorant* colourant* paste* masterbatch base resin solvent
    water oxide carbon zinc titanium tio phthalo earth clay kg g mg l ml lb lbs oz ppm %
    nuanc* nachnuanc* geton* nachgeton* abgeton* zugabe* zugegeben verdunn* gemahlen gebleicht weiss schwarz blau rot
    gelb grun ajust* matiz* tenid* anad* dilui* blanque* blanc* negro azul rojo amarillo verde ajout* teint* noir bleu
    rouge jaune vert aggiunt* 加 调 調 染 漂 磨
"""


@cache
def _pattern(words: str) -> re.Pattern[str]:
    """Return a pattern that finds any of these words. Chinese and Japanese put no spaces between words."""
    choices = []
    for word in words.split():
        pattern = re.escape(word).replace(r"\*", "[a-z]*")
        choices.append(rf"(?<![a-z]){pattern}(?![a-z])" if word.isascii() else pattern)
    return re.compile("|".join(choices))


def _plain(text: str) -> str:
    """Return the text in small letters without accents, with "NoChange" as two words and "re-test" as one."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text)
    letters = "".join(letter for letter in normalize("NFKD", text.casefold()) if not combining(letter))
    return re.sub(r"(?<![a-z])(re|un)[-_ ]", r"\1", letters).replace("w/o", "without")


def states_a_change(text: str) -> bool:
    plain = _plain(text)
    against = (_DENIALS, _ANOTHER_READING, _OF_THE_INSTRUMENT, _STILL_TO_COME)
    if "?" in text or meaning_of("blanks", text) or meaning_of("answers", text):
        return False
    if any(_pattern(words).search(plain) for words in against):
        return False
    return any(map(str.isalpha, _pattern(_SAY_NOTHING).sub("", plain)))


def is_known_change(text: str) -> bool:
    """Return whether a text has a word that is known to name a change. Other words may be a name, or a remark."""
    return bool(_pattern(_CHANGES).search(_plain(text)))


def denies_a_change(text: str) -> bool:
    """Return whether a person's text says only that nothing was changed, or that the material was read again."""
    plain = _plain(text)
    speaks_against = _pattern(_DENIALS).search(plain) or _pattern(_ANOTHER_READING).search(plain)
    return bool(speaks_against) and (len(plain.split()) <= 2 or not is_known_change(text))


def lists_no_addition(text: str) -> bool:
    """Return whether a text under "Added" names nothing that was added, such as "none" or a date."""
    return "=" not in text and not states_a_change(text)
