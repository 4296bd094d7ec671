// Spain, and the commonest forms of Latin America.
import { ANY_WORD, CAPITALISED, inAnyCase } from '../shared/personal/patterns.js';
import type { PersonalWords } from '../shared/personal/personal-words.js';

const SURE_STREETS = inAnyCase('calle, c/, avenida, avda., avda, av., carrer, calzada, bulevar, pza.');
const STREETS = `(?:${SURE_STREETS}|${inAnyCase('paseo, plaza, camino, carretera, ctra., carrera, ronda, rambla, travesía, glorieta, pasaje, vía, jirón')})`;
const LITTLE = '(?:de la|de los|de las|del|de|la|los|las|y) ';
const HOUSE = String.raw`,? (?:(?:[Nn](?:[º°o]|úmero|úm)\.?|#) ?)?(?:\d{1,5}(?:-\d{1,3})?(?: bis|[A-Da-d])?|s/n)(?![\p{L}\d]|[.:]\d| de \p{Ll})`;

export const personal: PersonalWords = {
  numberCues: {
    IBAN: 'iban, clabe, cbu',
    CARD: 'tarjeta, tarjeta de crédito, tarjeta de débito, visa, mastercard',
    SECRET: 'pin, nip, cvv, código de seguridad, código de verificación, código de acceso',
    PHONE:
      'teléfono, tel, tlf, tfno, móvil, celular, cel, fax, whatsapp, ll[aá]m(?:ar|e|a|en|ad)(?:me|nos)?, contacto',
    DATE: 'fecha de nacimiento, nacid[oa] el, nací el',
    ADDRESS: 'código postal, cp, c\\.p, apartado de correos',
    ID: `número, núm, nº, n°, nro, ref, referencia, id, dni, nie, nif, cif, rfc, curp, rut, cuit, cédula, pasaporte, cliente, pedido, factura,
      contrato, expediente, cuenta, póliza, reserva, localizador, incidencia, reclamación, seguimiento, folio, matrícula, seguridad social`,
  },
  linking:
    'número, núm, nº, n°, no, es, era, el, la, de, del, mi, su, al, con, siguiente, termina, terminada, acaba, acabada, en',
  passwords: 'contraseña, clave, clave de acceso, password',
  userNames: 'nombre de usuario, usuario, login',
  stating: 'es, era, ahora',
  catalogues: 'artículo, modelo, versión, error, isbn, ean, sku, importe, total',
  titles: 'señor, señora, señorita, sr, sra, srta, don, doña, dña, dr, dra, doctor, doctora, lic, ing, prof',
  greetings: 'hola, buenos días, buenas tardes, buenas noches, buenas, estimad[oa], querid[oa], gracias',
  signOffs: 'atentamente, atte, cordialmente, saludos, saludo, cordiales, abrazo, besos, fdo, firmado',
  introductions: 'me llamo, mi nombre es, a nombre de, a la atención de',
  nameFields: 'nombre, apellido, apellidos, nombre completo, remitente, destinatario, titular, de, para',
  noNames: `señores señoras todos todas equipo cliente clienta clientes compañeros amigo amiga amigos servicio soporte presidente
    presidenta director directora ministro ministra buenos buenas gracias saludos cordiales hola`,
  street: [
    `${STREETS} ?(?:(?:${LITTLE})?${CAPITALISED} ){0,4}(?:${LITTLE})?${CAPITALISED}${HOUSE}`,
    `${SURE_STREETS} ?(?:${LITTLE})?(?:${ANY_WORD} )?${ANY_WORD}(?<! (?:a las|el|en|con|por|hace|desde|hasta))${HOUSE}`,
    String.raw`${STREETS} \d{1,3}[A-Za-z]? ?(?:#|[Nn][º°o]\.?) ?\d{1,3}[A-Za-z]? ?- ?\d{1,3}`,
  ].join('|'),
  postcode: String.raw`(?:C\.? ?P\.? ?)?\d{5}`,
  streetExtra: String.raw`\d\d?\.?[º°ª] ?(?:[A-H]|\d[ªº]|izq\p{L}*\.?|dcha\.?|derecha)?(?<! )(?!\p{L})|\d\d?[A-H]\b|${inAnyCase('piso, puerta, portal, escalera, depto., dpto., int., apto.')} ?(?:\d{1,3}[º°]? ?[A-H]?|[A-H])(?<! )(?![\p{L}\d])|[Bb]ajo(?: [A-H])?\b|Col(?:\.|onia) ${CAPITALISED}`,
  phone: String.raw`(?:(?:\+|00)34 ?)?[6-9]\d(?:\d{7}|\d(?:[ .-]\d{3}){2}|\d(?:[ .-]\d\d){3}|[ .-]\d{3}(?:[ .-]\d\d){2})(?<![ .]000)`,
  nationalNumber: String.raw`(?:\d\d?\.\d{3}\.\d{3}|\d{8}|[XYZ]-?\d{7})[- ]?[A-Z]|\d\d?\.\d{3}\.\d{3}-[\dKk]|[A-Z]{4}\d{6}[A-Z\d]{3,8}|\d{4}[ -]?[B-DF-HJ-NP-TV-Z]{3}`,
};
