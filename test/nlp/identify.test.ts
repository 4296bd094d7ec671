import { expect, test } from 'vitest';
import { createPipeline } from '../../src/index.js';

const pipeline = createPipeline({ columns: ['language'] });
const languageOf = (text) => pipeline.analyze(text).language;

test.each(
  Object.entries({
    en: 'My parcel has not arrived and nobody answers the phone.',
    de: 'Mein Paket ist nicht angekommen und niemand geht ans Telefon.',
    fr: "Mon colis n'est pas arrivé et personne ne répond au téléphone.",
    es: 'Mi paquete no ha llegado y nadie contesta al teléfono.',
    it: 'Il mio pacco non è arrivato e nessuno risponde al telefono.',
    pt: 'A minha encomenda não chegou e ninguém atende o telefone.',
    nl: 'Mijn pakket is niet aangekomen en niemand neemt de telefoon op.',
    sv: 'Mitt paket har inte kommit och ingen svarar i telefon.',
    da: 'Min pakke er ikke ankommet, og der er ingen, der tager telefonen, når jeg ringer til jer.',
    fi: 'Pakettini ei ole saapunut eikä kukaan vastaa puhelimeen.',
    et: 'Minu pakk ei ole kohale jõudnud ja keegi ei vasta telefonile.',
    lv: 'Mana paka nav pienākusi, un neviens neatbild uz zvaniem.',
    lt: 'Mano siuntinys neatvyko ir niekas neatsiliepia telefonu.',
    pl: 'Moja paczka nie dotarła i nikt nie odbiera telefonu.',
    cs: 'Můj balík ještě nedorazil a nikdo nezvedá telefon.',
    hu: 'A csomagom nem érkezett meg, és senki sem veszi fel a telefont.',
    ro: 'Coletul meu nu a ajuns și nimeni nu răspunde la telefon.',
    tr: 'Paketim gelmedi ve kimse telefona cevap vermiyor.',
    vi: 'Bưu kiện của tôi chưa đến và không ai trả lời điện thoại.',
    el: 'Το δέμα μου δεν έφτασε και κανείς δεν απαντά στο τηλέφωνο.',
    ru: 'Моя посылка не пришла, и никто не отвечает на звонки.',
    uk: 'Моя посилка не прийшла, і ніхто не відповідає на дзвінки.',
    ar: 'لم يصل الطرد الخاص بي ولا أحد يرد على الهاتف.',
    fa: 'بسته من نرسیده است و کسی به تلفن پاسخ نمی‌دهد.',
    he: 'החבילה שלי לא הגיעה ואף אחד לא עונה לטלפון.',
    hi: 'मेरा पार्सल नहीं आया है और कोई फ़ोन नहीं उठाता।',
    bn: 'আমার পার্সেল আসেনি এবং কেউ ফোন ধরছে না।',
    ta: 'எனது பொதி இன்னும் வரவில்லை.',
    th: 'พัสดุของฉันยังมาไม่ถึงและไม่มีใครรับโทรศัพท์',
    zh: '我的包裹还没有到，也没有人接电话。',
    ja: '荷物が届かず、誰も電話に出ません。',
    ko: '소포가 도착하지 않았고 아무도 전화를 받지 않습니다.',
  }),
)('%s is told from a sentence', (code, text) => {
  expect(languageOf(text)).toBe(code);
});

test.each([null, '', 'ok', 'Danke', '12345 !!! 😀', 'https://example.de/hilfe/konto @kunde_24 #ärger'])(
  '%j has no language',
  (text) => expect(languageOf(text)).toBeNull(),
);

test.each([
  'pin blocked',
  'Send it to Jean-Luc de la Fontaine in Buenos Aires please',
  '<div class="nachricht der kunden und die anderen">Where is my order?</div>',
])('%j is not taken for another language', (text) => {
  expect(languageOf(text) ?? 'en').toBe('en');
});
