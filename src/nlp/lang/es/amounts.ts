import type { AmountWords } from '../shared/amount-words.js';

export const amounts: AmountWords = {
  months:
    'enero febrero marzo abril mayo junio julio agosto septiembre setiembre octubre noviembre diciembre',
  doubtfulMonths: 'ene feb abr jun jul ago sep sept oct nov dic',
  days: 'lunes martes miércoles miercoles jueves viernes sábado sabado domingo ayer anteayer hoy anoche',
  numbers: `dos tres cuatro cinco seis siete ocho nueve diez once doce trece catorce quince dieciséis diecisiete dieciocho
    diecinueve veinte veintiuno veintidós veintitrés veinticuatro veinticinco veintiséis veintisiete veintiocho veintinueve
    treinta cuarenta cincuenta sesenta setenta ochenta noventa doscientos trescientos cuatrocientos quinientos seiscientos
    setecientos ochocientos novecientos`,
  ones: 'un una uno',
  scales: 'mil millón millon millones billón billones',
  currencies: `dólar dólares dolares peso pesos peseta pesetas céntimo céntimos centavo centavos libras francos marcos soles
    bolívares quetzales yenes`,
  per: 'por',
  cent: 'ciento cien',
  percent: 'porciento',
  clock: 'h hs hrs hora horas',
  longSpans: 'día días dia dias semana semanas mes meses año años',
  shortSpans: 'segundo segundos minuto minutos',
  units: `metro metros kilómetro kilómetros centímetro centímetros milímetros hectárea hectáreas gramo gramos kilo kilos
    kilogramos tonelada toneladas litro litros grado grados vatios voltios pulgadas`,
  of: 'de del',
  and: 'y',
  ordinal: /^\d+\.?(?:er|[oa])$/,
};
