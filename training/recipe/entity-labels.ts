// What the labels of each corpus mean in ours, which are spaCy's.
import { AMOUNT_LABELS, NAME_LABELS, THING_LABELS } from '../../dist/nlp/entities/kinds.js';

export const PERSON = ['PERSON'];
const ORG = ['ORG'];
const PLACE = ['GPE', 'LOC', 'FAC'];
export const PEOPLES = ['NORP', 'LANGUAGE'];

export const ENTITY_LABELS = [...NAME_LABELS, ...THING_LABELS, ...PEOPLES, ...AMOUNT_LABELS];

const MEANINGS = new Map<string, readonly string[]>(
  (
    [
      [PERSON, 'per person politician writer musicalartist scientist researcher other-god user_name'],
      [PERSON, 'athlete otherper sportsmanager cleric name doctor first_name last_name'],
      [[...PERSON, ...ORG], 'artist'],
      [ORG, 'org organization organisation corporation group politicalparty band university grp corp'],
      [ORG, 'musicalgrp sportsgrp publiccorp privatecorp carmanufacturer aerospacemanufacturer'],
      [ORG, 'company company_name car_brand school insurer hospital bank merchant court'],
      [[...ORG, 'NORP'], 'organization-religion'],
      [[...ORG, 'WORK_OF_ART'], 'magazine academicjournal'],
      [[...ORG, 'EVENT'], 'conference'],
      [[...ORG, 'PRODUCT'], 'website service'],
      [[...ORG, 'FAC'], 'restaurant_name location_name'],
      [PLACE, 'loc location place otherloc poi'],
      [['GPE'], 'gpe country city state humansettlement location-gpe'],
      [['GPE'], 'location:city location:country location:province_state current_city arrival_city'],
      [['FAC'], 'fac building station location:facility location:highway_street'],
      [['FAC'], 'location-road/railway/highway/transit'],
      [['LOC', 'FAC'], 'location-park geographic_poi'],
      [['LOC'], 'astronomicalobject other-astronomything location-bodiesofwater location-mountain'],
      [['LOC', 'GPE'], 'location-island location-other'],
      [['PRODUCT'], 'product veh object programlang application library language device operating_system'],
      [['PRODUCT'], 'prod otherprod software vehicle'],
      [
        ['WORK_OF_ART'],
        'creative-work book album song poem award art other-award track movie_name object_name',
      ],
      [['WORK_OF_ART'], 'visualwork writtenwork musicalwork artwork'],
      [['EVENT'], 'event election'],
      [['LAW'], 'other-law licence'],
      [PEOPLES, 'other-language'],
    ] as const
  ).flatMap(([labels, names]) => names.split(' ').map((name) => [name, labels] as const)),
);

/** Labels that say only "a name, but not of a person, place or organisation". */
export const OTHER_NAMES = new Set([
  ...'misc abstract cw playlist entity_name facility project'.split(' '),
  ...'address username password car_model software_name departure_city'.split(' '),
]);

/** Our labels for a corpus's own, given in lower case. A fine label, `building-hotel`, falls back on its coarse one. */
export function meaningOf(label: string, subtype?: string): readonly string[] | undefined {
  return MEANINGS.get(`${label}:${subtype}`) ?? MEANINGS.get(label) ?? MEANINGS.get(label.split('-')[0]);
}
