// France, Belgium and Switzerland.
import { ANY_WORD, CAPITALISED, inAnyCase } from '../shared/personal/patterns.js';
import type { PersonalWords } from '../shared/personal/personal-words.js';

const SURE_STREETS = inAnyCase(
  'rue, avenue, av., av, boulevard, bd, bld, impasse, allée, allee, quai, chaussée, faubourg',
);
const STREETS = `(?:${SURE_STREETS}|${inAnyCase('place, chemin, route, cours, square, passage, résidence, lotissement, esplanade')})`;
const LITTLE = String.raw`(?:(?:de la|de|du|des|aux?|la|le) |(?:de )?[dl]['’])`;
const NAME = String.raw`(?: ${LITTLE}?(?:\d\d? \p{L}{3,9}(?: 19\d\d)?|${CAPITALISED}))(?: ${LITTLE}?${CAPITALISED}){0,3}`;
const HOUSE = String.raw`\d{1,4}(?: ?(?:bis|ter|[A-Da-d]))?(?!\p{L})`;
const POSTCODE = String.raw`(?:F-)?\d{5}|\d\d \d{3}|(?:B-|CH-|L-)?[1-9]\d{3}`;

export const personal: PersonalWords = {
  numberCues: {
    IBAN: 'iban, rib',
    CARD: 'carte, carte bancaire, carte bleue, carte de crédit, cb, visa, mastercard',
    SECRET:
      "pin, code secret, code confidentiel, code d'accès, code de vérification, code de sécurité, cryptogramme, cvv, digicode",
    PHONE:
      'tél, téléphone, portable, mobile, fixe, fax, gsm, whatsapp, r?appele[rz], joindre, joignable, contacte[rz]',
    DATE: 'date de naissance, née? le',
    ADDRESS: 'code postal, cp, bp, boîte postale',
    ID: `numéro, n°, nº, réf, référence, id, client, commande, facture, contrat, dossier, compte, ticket, colis, suivi, réservation, abonné,
      adhérent, sinistre, police, passeport, permis, carte d'identité, carte vitale, sécurité sociale, sécu, matricule, siret, siren, fiscal`,
  },
  linking:
    "numéro, n°, nº, no, est, était, le, la, de, du, mon, ma, votre, au, moi, me, nous, suivant, se, termine, terminant, finissant, par, c'est",
  passwords: 'mot de passe, mdp, password, clé wifi',
  userNames: "identifiant, nom d'utilisateur, pseudo, login",
  stating: 'est, était, maintenant',
  catalogues: 'article, modèle, version, erreur, isbn, ean, sku, montant, total',
  titles: 'monsieur, madame, mademoiselle, mme, mlle, mr, m(?=\\.), dr, docteur, pr, professeur, maître',
  greetings: 'bonjour, bonsoir, salut, coucou, cher, chère, merci',
  signOffs:
    'cordialement, cdlt, cdt, salutations, distinguées, distingués, amicalement, bien à vous, bises, bisous, bonne journée',
  introductions: "je m'appelle, mon nom est, je soussignée?, à l'attention de",
  nameFields: 'nom, prénom, nom de famille, expéditeur, destinataire, titulaire, conseiller, conseillère, de',
  noNames: `messieurs mesdames tous toutes équipe client cliente clients collègue collègues ami amie amis service support président
    présidente directeur directrice ministre maire beaucoup bonjour merci cordialement je j'ai`,
  street: [
    `${HOUSE},? ${STREETS}${NAME}`,
    String.raw`${HOUSE},? ${STREETS}(?: ${ANY_WORD}){1,5}(?=,?\s(?:${POSTCODE}) )`,
    `${HOUSE},? ${SURE_STREETS} ${LITTLE}?${ANY_WORD}`,
    String.raw`${SURE_STREETS}${NAME},? (?!(?:19|20)\d\d)\d{1,3}[a-d]?(?![\p{L}\d])`,
  ].join('|'),
  postcode: POSTCODE,
  streetExtra: String.raw`${inAnyCase('appartement, appt., appt, apt., apt, bâtiment, bât., bât, bat, escalier, étage, bte')} ?(?:[A-Z]?\d{1,4}|[A-Z])\b|\d\d?(?:er|e|ème) étage`,
  phone: String.raw`(?:(?:\+|00)33 ?(?:\(0\) ?)?|0)[1-9](?:[ .-]?\d\d){4}|0\d{1,3}[ /]\d{2,3}(?:[ .]\d\d){2}`,
  nationalNumber: String.raw`[12] ?\d\d ?[01]\d ?\d[\dAB] ?\d{3} ?\d{3}(?: ?\d\d)?|[A-Z]{2}-\d{3}-[A-Z]{2}|\d\d\.\d\d\.\d\d-\d{3}\.\d\d`,
};
