// How English text writes the world's money. The codes are listed, since Node's own list changes with its version.
import { words } from '../../word-set.js';

/** ISO 4217, and common informal codes. They count in capitals. */
export const CURRENCY_CODES =
  words(`AED AFN ANG AOA ARS AUD AWG AZN BBD BDT BGN BHD BIF BMD BND BRL BTC BTN BWP BYN BZD CAD CDF
  CHF CLP CNY COP CRC CZK DJF DKK DZD EGP ERN ETB ETH EUR FJD FKP GBP GHS GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR
  IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MDL MGA MKD MMK MNT MRU MUR MVR MWK
  MXN MYR MZN NAD NGN NIO NIS NOK NPR NZD OMR PAB PGK PKR PLN PYG QAR RMB RON RSD RUB RWF SAR SBD SDG SEK SGD SLE SRD SSP
  STN SYP SZL THB TJS TMT TND TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XOF XPF YER ZAR ZMW ZWG`);

/** These count in any letter case. */
export const COMMON_CODES = words(
  'usd eur gbp inr jpy cny rmb chf aud nzd sgd hkd aed zar sek dkk pln rs rs.',
);

/** Short forms that stand before or after the number, as they are written. */
export const SHORT_CURRENCIES = words('Rp Rp. RM Ksh KSh KSH Tk Dh Dhs kr kr. Kr Kč zł Sfr SFr CFA lei');

/** These are other things too, so the number must look like a sum: `PHP 1,200`, but not `PHP 7`. */
export const DOUBTFUL_CODES = words(
  'ALL AMD BAM BOB BSD CUP CVE DOP GEL GIP MAD MOP PEN PHP SCR SOS TOP TRY R N P E',
);

/** The letters of `US$` and `R$`. */
export const DOLLAR_KINDS = words('US U.S. A AU C CA CAN NZ HK S SG NT R MX Mex');

export const CURRENCY_NAMES =
  words(`dollar dollars buck bucks cent cents euro euros pence quid yen yuan renminbi rupee rupees
  rupiah ringgit baht peso pesos franc francs krona kronor krone kroner koruna korunas zloty zlotys forint forints lira
  lire liras leu lev leva ruble rubles rouble roubles hryvnia hryvnias dinar dinars dirham dirhams riyal riyals rial rials
  shekel shekels naira cedi cedis shilling shillings rand birr kwacha pula taka kyat riel tenge manat lari reais bolivar
  bolivars bolivares quetzales colones afghanis paise bitcoin bitcoins`);

/** These are other words too, so the number must look like a sum. */
export const DOUBTFUL_NAMES = words('won dong crowns soles som dram kip sterling');
