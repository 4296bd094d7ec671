// Germany, Austria and Switzerland.
import { CAPITALISED, inAnyCase } from '../shared/personal/patterns.js';
import type { PersonalWords } from '../shared/personal/personal-words.js';

const STREETS = inAnyCase(
  'straße, str., str, weg, gasse, allee, platz, ring, damm, ufer, chaussee, steig, pfad, promenade, graben, markt',
);
const SURE_STREETS = inAnyCase('straße, str., str, gasse, allee, chaussee');
const HOUSE = String.raw`(?!(?:19|20)\d\d)\d{1,4}(?: ?[a-hA-H](?!\p{L}))?(?:[-/]\d{1,3}){0,3}(?![\p{L}\d]|[.,:]\d)`;
const POSTCODE = String.raw`(?:D-)?\d{5}|(?:A-|CH-)?[1-9]\d{3}`;

export const personal: PersonalWords = {
  numberCues: {
    IBAN: 'iban',
    CARD: String.raw`\p{L}{0,10}karte, \p{L}{0,10}kartennummer, visa, mastercard`,
    SECRET: 'pin, tan, puk, cvv, cvc, prüfziffer, sicherheitscode, bestätigungscode, zugangscode',
    PHONE: `tel, telefon, handy, mobil, fax, festnetz, whatsapp, durchwahl, erreichbar, erreichen, anrufen, rückruf,
      (?:telefon|handy|ruf|mobil|fax|festnetz)(?:nummer|nr)`,
    DATE: 'geburtsdatum, geburtstag, geboren, geb',
    ADDRESS: 'plz, postleitzahl, postfach',
    ID: String.raw`\p{L}{0,24}(?:nummer|nr|zeichen), id, konto, kto, blz, bankleitzahl, personalausweis, ausweis, reisepass, führerschein,
      bestellung, auftrag, rechnung, vertrag, ticket, vorgang, buchung, sendung, referenz, police, az`,
  },
  linking:
    'nummer, nr, ist, war, lautet, lautete, die, der, den, meine, meiner, ihre, ihrer, mit, unter, am, sie, mich, uns, endet, auf, endung, neue, folgende',
  passwords: String.raw`\p{L}{0,8}passwort, kennwort, password, pw, wlan schlüssel`,
  userNames: 'benutzername, nutzername, benutzerkennung, anmeldename, username, login',
  stating: 'ist, war, lautet, lautete, jetzt',
  catalogues: 'artikel, art, modell, version, fehler, fehlercode, isbn, ean, sku, betrag, summe',
  titles: 'herr, herrn, frau, hr, fr, dr, prof, professor, professorin, familie',
  greetings:
    'hallo, hi, hey, moin, servus, liebe, lieber, guten tag, guten morgen, guten abend, danke, vielen dank',
  signOffs: 'grüßen, grüße, gruß, mfg, lg, vg, hochachtungsvoll, gez',
  introductions: 'mein name ist, ich heiße, hier spricht, zu händen, z\\. hd\\.',
  nameFields: `name, vorname, nachname, familienname, geburtsname, absender, empfänger, ansprechpartner, ansprechpartnerin,
    kontoinhaber, kontoinhaberin, sachbearbeiter, bearbeiter, von, an`,
  noNames: `damen herren team zusammen leute kunde kundin kunden kollegen kolleginnen freunde support service kundenservice kundendienst
    grüße grüsse gruß dank danke präsident präsidentin minister ministerin doktor euer eure ihr ihre dein deine`,
  street: [
    String.raw`\p{Lu}[\p{L}-]{2,40}${STREETS}(?<!parkplatz|sitzplatz|[Aa]rbeitsplatz|stellplatz|[ei]ring|permarkt) ?${HOUSE}`,
    String.raw`\p{Ll}[\p{L}-]{2,40}${SURE_STREETS} ?${HOUSE}`,
    String.raw`${CAPITALISED} (?=\p{Lu})${STREETS}(?<!Platz) ?${HOUSE}|\p{Lu}\p{Ll}{2,30}er Platz ${HOUSE}`,
    String.raw`(?:(?:Am|Im|Zum|Zur|An de[rmn]|Auf de[rm]|In de[rn]|Unter den|Platz der|Straße des) )?(?:\p{Lu}\p{Ll}{1,20}n )?${CAPITALISED} ${HOUSE}(?=,?\s(?:${POSTCODE}) \p{Lu})`,
  ].join('|'),
  postcode: POSTCODE,
  streetExtra: String.raw`\d\d?\. ?(?:OG|Stock|Etage)|(?:Whg\.?|Wohnung|Top|Stiege) ?\d{1,3}|EG\b`,
  phone: String.raw`(?:\+|00)4[139](?: ?\(0\))?(?:[ /-]{0,3}\d){7,12}|(?:\(0\d{2,5}\)|0[1-9]\d{1,4})(?: ?[/-] ?| )\d(?:[ -]?\d){4,9}`,
  nationalNumber: String.raw`\d\d ?\d{6} ?[A-Z] ?\d{3}|\d{2,3}/\d{3,4}/\d{4,5}|756\.\d{4}\.\d{4}\.\d\d|[A-ZÄÖÜ]{1,3}-[A-Z]{1,2}[ -]\d{2,4}[EH]?`,
};
