import type { AmountWords } from '../shared/amount-words.js';

export const amounts: AmountWords = {
  months:
    'janvier février fevrier mars avril mai juin juillet août aout septembre octobre novembre décembre decembre',
  doubtfulMonths: 'janv févr fév avr juil juill oct nov déc',
  days: "lundi mardi mercredi jeudi vendredi samedi dimanche hier avant-hier aujourd'hui demain après-demain",
  // "Neuf" is more often "new".
  numbers: `deux trois quatre cinq six sept huit dix onze douze treize quatorze quinze seize dix-sept dix-huit dix-neuf vingt
    trente quarante cinquante soixante soixante-dix quatre-vingt quatre-vingts quatre-vingt-dix`,
  ones: 'un une neuf',
  scales: 'cents mille million millions milliard milliards',
  currencies: 'franc francs centime centimes dirham dirhams dinar dinars fcfa rouble roubles yens',
  per: 'pour',
  cent: 'cent',
  percent: 'pourcent pourcents',
  clock: 'h heure heures',
  longSpans: 'jour jours semaine semaines mois an ans année années',
  shortSpans: 'seconde secondes minute minutes mn',
  units: `mètre mètres kilomètre kilomètres centimètre centimètres millimètres hectare hectares gramme grammes kilo kilos
    kilogrammes tonne tonnes litre litres degré degrés watts volts pouces`,
  of: "de d'",
  and: 'et',
  ordinal: /^\d+(?:er|re|ère|e|ème|eme)$/,
};
