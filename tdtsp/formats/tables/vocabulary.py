"""The headers that we know: for each field and language, phrases with the preferred ones first.

Those under "en" are taken at their word. The others, with the looser English ones under "any",
count only if the cells below them fit.

A header matches whatever its letter case, accents, spaces, punctuation, unit and `FILLERS`.
"""

HEADERS: dict[str, dict[str, str]] = {
    "name": {
        "en": "name, stop name, stop, customer name, customer, client, location name, location, "
        "site, place, label, node, job",
        "fr": "nom, nom client, nom arrêt, raison sociale, destinataire, arrêt, lieu, étape",
        "es": "nombre, nombre cliente, cliente, destinatario, parada, lugar, ubicación",
        "de": "Kunde, Kundenname, Firma, Empfänger, Bezeichnung, Standort, Filiale, Stopp, "
        "Haltestelle",
        "it": "nome, nome cliente, ragione sociale, tappa, fermata, luogo",
        "nl": "naam, klantnaam, klant, bedrijf, locatie, halte",
        "pt": "paragem, local",
    },
    "id": {
        "en": "id, stop id, customer id, location id, code, no, nr",
        "de": "Kundennummer, Kunden-Nr, Kd-Nr, Auftragsnummer, Nummer",
        "fr": "code client, identifiant, numéro client, n° client, numéro, n°",
        "es": "código, código cliente, id cliente",
        "it": "codice, codice cliente",
        "nl": "klantnummer, klant-nr",
        "pt": "identificador",
        "any": "customer no, customer number, order no, order number, stop no, stop number, "
        "store no, store number, reference, ref, cust no, cust nr, cust number, node no, "
        "node number",
    },
    "address": {
        "en": "address",
        "any": "delivery address, street address, full address, address line, street",
        "de": "Adresse, Anschrift, Lieferadresse, Straße",
        "fr": "adresse de livraison, rue",
        "es": "dirección, dirección de entrega, domicilio, calle",
        "it": "indirizzo, indirizzo di consegna, via",
        "nl": "adres, afleveradres, straat",
        "pt": "endereço, morada, rua",
    },
    "town": {
        "any": "city, town, postcode, postal code, zip, zip code",
        "de": "Ort, Stadt, PLZ, Postleitzahl",
        "fr": "ville, commune, code postal",
        "es": "ciudad, localidad, población, código postal",
        "it": "città, comune, località, CAP",
        "nl": "plaats, woonplaats, stad",
        "pt": "cidade, localidade, CEP",
    },
    "house_number": {
        "any": "house number, house no",
        "de": "Hausnummer, Haus-Nr",
        "it": "civico, numero civico",
        "nl": "huisnummer, huis-nr",
    },
    "opens": {
        "en": "opens, open, opening, opens at, open at, opening time, open time, open from, "
        "earliest, earliest time, earliest start, earliest arrival, ready, ready time, "
        "window start, window open, window opens, time window start, tw start, tw open, start, "
        "start time, from, not before",
        "de": "von, ab, öffnet, Öffnung, Oeffnung, geöffnet ab, geöffnet von, Beginn, Anfang, "
        "frühestens, früheste, frühester Beginn, Startzeit, Anfangszeit, Öffnungszeit von, "
        "Öffnungszeiten von",
        "fr": "ouverture, ouvre, ouvre à, début, au plus tôt, à partir de, dès, de",
        "es": "apertura, abre, desde, inicio, comienzo",
        "it": "apre, dalle, dalle ore, inizio, da",
        "nl": "opent, geopend vanaf, open vanaf, openingstijd, van, vanaf, begin, begintijd, "
        "starttijd, vroegste",
        "pt": "abertura, das",
        "any": "after, available from, arrive after, tw early, ETA from",
    },
    "closes": {
        "en": "closes, close, closing, closes at, close at, closing time, close time, open until, "
        "latest, latest time, latest start, latest arrival, deadline, window end, window close, "
        "window closes, time window end, tw end, tw close, end, end time, to, until, not after",
        "de": "bis, schließt, Schließung, Schließzeit, geöffnet bis, Schluss, Ende, Endzeit, "
        "spätestens, späteste, spätester Beginn, Öffnungszeit bis, Öffnungszeiten bis",
        "fr": "fermeture, ferme, ferme à, fin, au plus tard, jusqu'à, heure limite, à",
        "es": "cierre, cierra, hasta, final, hora límite",
        "it": "chiusura, chiude, alle, alle ore, entro, fine",
        "nl": "sluit, sluiting, sluitingstijd, open tot, geopend tot, tot, einde, eind, eindtijd, "
        "uiterlijk, laatste, dicht",
        "pt": "fecho, fechamento, encerramento, até, fim, término, às",
        "any": "before, by, till, available until, available to, arrive before, arrive by, "
        "tw late, ETA to, finish",
    },
    "window": {
        "en": "window, windows, time window, time windows, opening hours",
        "de": "Öffnungszeiten, Öffnungszeit, Oeffnungszeiten, Zeitfenster, Lieferfenster, "
        "Lieferzeitfenster, Geschäftszeiten, Annahmezeiten",
        "fr": "horaires, horaire, horaires d'ouverture, heures d'ouverture, créneau, "
        "créneau horaire, plage horaire, fenêtre horaire, fenêtre de temps",
        "es": "horario, horarios, horario de apertura, horario de atención, franja horaria, "
        "franja, ventana horaria, ventana de tiempo",
        "it": "orario, orari, orario di apertura, orari di apertura, fascia oraria, "
        "finestra oraria, finestra temporale",
        "nl": "openingstijden, openingsuren, tijdvenster, venstertijd, venstertijden, tijdvak",
        "pt": "horário de funcionamento, janela, janela de tempo, janela horária",
        "any": "business hours, store hours, shop hours, open hours, delivery hours, "
        "hours of operation, operating hours, opening times, time slot",
    },
    "service": {
        "en": "service, service time, service duration, duration, stop time, stop duration, "
        "visit time, visit duration, dwell, dwell time, handling time, unloading time",
        "de": "Dauer, Servicezeit, Servicedauer, Standzeit, Stoppzeit, Stoppdauer, Aufenthalt, "
        "Aufenthaltsdauer, Verweildauer, Entladezeit, Besuchsdauer, Bearbeitungszeit, "
        "Abladezeit, Zeit vor Ort",
        "fr": "durée, durée de service, temps de service, durée d'arrêt, temps d'arrêt, "
        "durée de visite, temps sur place, temps de déchargement",
        "es": "duración, tiempo de servicio, duración del servicio, servicio, tiempo de parada, "
        "tiempo de descarga, duración de la visita",
        "it": "durata, tempo di servizio, durata del servizio, servizio, sosta, tempo di sosta, "
        "durata della sosta, tempo di scarico",
        "nl": "duur, servicetijd, stoptijd, lostijd, bezoekduur, verblijftijd",
        "pt": "duração, tempo de serviço, serviço, tempo de atendimento, tempo de paragem, "
        "tempo de parada, tempo de descarga",
        "any": "time on site, time at stop, unload time, minutes on site, unloading",
    },
    "due": {
        "en": "due, due time, due date, due by, soft deadline",
        "de": "fällig, Sollzeit",
        "fr": "échéance",
        "es": "vencimiento",
        "it": "scadenza",
        "nl": "streeftijd",
        "pt": "prazo",
    },
    "waiting_cost": {
        "en": "waiting cost, wait cost, waiting rate",
        "de": "Wartekosten",
        "fr": "coût d'attente",
        "es": "coste de espera, costo de espera",
        "it": "costo di attesa",
        "nl": "wachtkosten",
        "pt": "custo de espera",
    },
    "early_cost": {
        "en": "early cost, earliness cost, early penalty",
        "de": "Verfrühungskosten",
        "fr": "coût d'avance",
        "es": "coste de adelanto, costo de adelanto",
        "it": "costo di anticipo",
        "nl": "kosten te vroeg",
        "pt": "custo de antecipação",
    },
    "late_cost": {
        "en": "late cost, lateness cost, late penalty, lateness penalty, tardiness cost",
        "de": "Verspätungskosten",
        "fr": "coût de retard, pénalité de retard",
        "es": "coste de retraso, costo de retraso",
        "it": "costo di ritardo, penale di ritardo",
        "nl": "kosten te laat",
        "pt": "custo de atraso",
    },
    "skip_cost": {
        "en": "skip cost, skip penalty, drop cost, drop penalty, skipping cost",
        "any": "penalty, prize",
        "de": "Auslasskosten, Strafkosten, Strafe, Prämie",
        "fr": "coût d'omission, coût d'abandon, pénalité, prime",
        "es": "coste de omisión, costo de omisión, penalización, penalidad, premio",
        "it": "costo di omissione, penalità, penale",
        "nl": "overslagkosten, strafkosten, boete, premie",
        "pt": "custo de omissão, penalidade, penalização, prémio",
    },
    "load": {
        "en": "load, load change",
        "de": "Ladung, Last",
        "fr": "charge, chargement",
        "es": "carga",
        "it": "carico",
        "nl": "lading",
    },
    "pickup": {
        "en": "pickup, pickups",
        "any": "collect, collection",
        "de": "Abholung, Abholmenge, Zuladung",
        "fr": "enlèvement, collecte, ramassage",
        "es": "recogida",
        "it": "ritiro",
        "nl": "ophalen, afhaling",
        "pt": "recolha, coleta",
    },
    "delivery": {
        "en": "delivery, deliveries",
        "any": "deliver, drop off",
        "de": "Lieferung, Liefermenge, Zustellung",
        "fr": "livraison",
        "es": "entrega",
        "it": "consegna",
        "nl": "levering, aflevering",
    },
    "after": {
        "en": "after, after stop, comes after, visit after, predecessor, predecessors",
        "de": "nach, erst nach, Vorgänger",
        "fr": "après, prédécesseur",
        "es": "después, después de, predecesor",
        "it": "dopo, predecessore",
        "nl": "na, voorganger",
        "pt": "depois, depois de, após, antecessor",
    },
    "kind": {
        "en": "type, kind, stop type, job type, task type, order type, service type, visit type, "
        "action, activity, operation, task, direction, pickup or delivery, pickup delivery, "
        "pickup dropoff, pickup or dropoff",
        "de": "Typ, Art, Auftragsart, Stoppart, Vorgang",
        "fr": "nature, sens",
        "es": "tipo, tipo de parada, operación",
        "it": "operazione",
        "nl": "soort, actie",
    },
    "lon": {
        "en": "lon, lng, long, longitude",
        "de": "Längengrad, geografische Länge",
        "es": "longitud",
        "it": "longitudine",
        "nl": "lengtegraad",
        "any": "GPS lon, GPS lng, GPS longitude, lon deg, longitude deg",
    },
    "lat": {
        "en": "lat, latitude",
        "de": "Breitengrad, geografische Breite",
        "es": "latitud",
        "it": "latitudine",
        "nl": "breedtegraad",
        "any": "GPS lat, GPS latitude, lat deg, latitude deg",
    },
    "coordinates": {
        "de": "Koordinaten",
        "fr": "coordonnées, coordonnées GPS",
        "es": "coordenadas",
        "it": "coordinate",
        "nl": "coördinaten",
        "any": "coordinates, GPS, GPS coordinates, lat lon, lat lng, lat long, lon lat, lng lat, "
        "latitude longitude, longitude latitude, geometry, WKT",
    },
    "x": {"en": "x, x coord, easting", "any": "x m, x km, x mi, easting m"},
    "y": {"en": "y, y coord, northing", "any": "y m, y km, y mi, northing m"},
    "from": {
        "en": "from, origin, source, from stop, from name, from id, from location, origin id, "
        "origin name, src",
        "de": "von, Startort, Quelle",
        "fr": "origine, de",
        "es": "origen, desde",
        "it": "da",
        "nl": "van, herkomst",
        "pt": "origem",
    },
    "to": {
        "en": "to, destination, target, to stop, to name, to id, to location, destination id, "
        "destination name, dest, dst",
        "de": "nach, Ziel, Zielort",
        "fr": "vers, à",
        "es": "destino, hasta",
        "it": "destinazione",
        "nl": "naar, bestemming",
        "pt": "para",
    },
    "depart": {
        "en": "depart, departs, departure, departure time, depart time, depart at, departs at, "
        "leave, leave at, time of day, period, period start, start, start time, valid from, at, "
        "when, hour",
        "de": "Abfahrt, Abfahrtszeit, Uhrzeit, Tageszeit, gültig ab, ab",
        "fr": "heure de départ, heure",
        "es": "salida, hora de salida, hora",
        "it": "partenza, ora di partenza, ora",
        "nl": "vertrek, vertrektijd, tijdstip",
        "pt": "partida, hora de partida, saída, hora de saída",
    },
    # Only for logs: in other tables, such a column is no departure.
    "departed": {"any": "departed, departed at, left, left at, started, started at, timestamp"},
    "arrive": {
        "en": "arrive, arrival, arrives, arrived, arrival time, arrive time, arrive at, "
        "arrives at, arrived at, end, end time, ended, ended at",
        "de": "Ankunft, Ankunftszeit",
        "fr": "heure d'arrivée",
        "es": "llegada, hora de llegada",
        "it": "arrivo, ora di arrivo",
        "nl": "aankomst, aankomsttijd",
        "pt": "chegada, hora de chegada",
    },
    "date": {
        "en": "date, trip date, departure date, start date",
        "de": "Datum",
        "es": "fecha",
        "it": "data",
    },
    "travel_time": {
        "en": "travel time, travel, duration, travel duration, drive time, driving time, drive, "
        "driving, transit time",
        "de": "Fahrzeit, Fahrtzeit, Fahrtdauer, Reisezeit, Dauer",
        "fr": "temps de trajet, durée du trajet, temps de parcours, durée",
        "es": "tiempo de viaje, tiempo de trayecto, duración",
        "it": "tempo di viaggio, tempo di percorrenza, durata",
        "nl": "reistijd, rijtijd, duur",
        "pt": "tempo de viagem, tempo de percurso, duração",
    },
    "time": {
        "en": "time",
        "de": "Zeit",
        "fr": "temps",
        "es": "tiempo",
        "it": "tempo",
        "nl": "tijd",
    },
    "cost": {
        "en": "cost, costs, price, toll",
        "de": "Kosten, Preis, Maut",
        "fr": "coût, prix, péage",
        "es": "coste, costo, precio, peaje",
        "it": "prezzo, pedaggio",
        "nl": "prijs, tol",
        "pt": "custo, preço, portagem, pedágio",
    },
    "factor": {
        "en": "factor, factors, multiplier, traffic factor, congestion, congestion factor",
        "any": "traffic multiplier, congestion multiplier, time multiplier, delay factor",
        "de": "Faktor",
        "fr": "facteur, coefficient",
        "it": "fattore",
        "pt": "fator",
    },
    "value": {
        "en": "value",
        "de": "Wert",
        "fr": "valeur",
        "es": "valor",
        "it": "valore",
        "nl": "waarde",
    },
}

FILLERS = "in per of the hh mm ss eur usd gbp unix optional"
FOREIGN_FILLERS = "pro par por en em de du d des del la di della do da"

# Beside a header of opening hours these add nothing, as in "Delivery time from" or "Ora inizio".
# On their own they head windows, if the cells hold some.
QUALIFIERS = (
    "time times window tw slot deliver delivery pickup visit appointment arrival hour hours "
    "zeit uhrzeit zeitfenster fenster lieferung lieferzeit lieferfenster anlieferung ankunft "
    "heure horaire creneau plage fenetre livraison arrivee "
    "hora horario horaria franja ventana entrega llegada "
    "ora orario oraria fascia finestra consegna arrivo "
    "tijd tijdvenster venster venstertijd levering aankomst "
    "janela chegada"
)

# Beside a header of goods these say how they are counted, as in "Delivery (kg)". On their own, as
# with the next list, they head loads without saying whether those are brought or fetched.
MEASURES = (
    "weight volume quantity qty amount pallets parcels boxes crates pieces pcs units kg kgs lb lbs "
    "t tonnes tons l litres liters m cbm "
    "gewicht volumen menge paletten pakete stuck poids quantite palettes colis "
    "peso cantidad pales bultos quantita colli bancali hoeveelheid pakketten stuks "
    "quantidade paletes"
)
UNDIRECTED_GOODS = "demand bedarf demande demanda domanda vraag"

# What a cell under "kind" may say, without its spaces and accents.
KINDS = {
    "pickup": "pickup pickups pick collect collection load loading p pu abholung abholen laden "
    "enlevement collecte ramassage chargement recogida carga ritiro carico ophalen afhaling "
    "recolha coleta",
    "delivery": "delivery deliveries deliver dropoff dropoffs drop unload unloading d do del "
    "lieferung liefern zustellung entladen livraison dechargement entrega descarga consegna "
    "scarico levering aflevering lossen",
    "depot": "depot warehouse base hub start lager deposito almacen entrepot magazzino armazem",
}

# Words with which a spreadsheet heads a row of sums.
TOTALS = (
    "total totals subtotal sum sums summe gesamt gesamtsumme zwischensumme insgesamt "
    "gesamtergebnis ergebnis somme totaux suma totales totale somma subtotale totaal subtotaal "
    "eindtotaal soma"
)

# Before a header these say only whose field it is, as in "location.x" and "job_duration".
OWNERS = (
    "point location loc position pos geo coord coords coordinate coordinates properties "
    "attributes stop customer client site job task node"
)
# After "lat" or "lon" these say only how it is given.
OF_DEGREES = "deg degrees dd decimal wgs 84"

# Together these head the ends of a road, as in "from_location_id" and "node_to".
ENDS = {
    "from": "from origin orig source src start",
    "to": "to destination dest dst target end",
}
PLACES = (
    "location loc stop node site customer client point place address city town zone station "
    "vertex id name code index idx no nr number"
)
# Beside a header of the travel time these add nothing, as in "base_time_min".
OF_TRIPS = (
    "base avg average mean median est estimated expected typical nominal normal free flow trip "
    "route road leg journey travel driving drive total traffic"
)

# Headers of a skip_cost that may as well be the price of lateness.
VAGUE_PRICES = (
    "penalty strafe strafkosten penalite penalizacion penalidad penalita penale boete penalidade "
    "penalizacao"
)

# Also words of English, or likely names of stops: each counts only beside its counterpart.
ONLY_IN_PAIRS = "a as da das de fin final fine tot van"

# What the title of a workbook's sheet may say about it.
SHEET_TITLES = {
    "costs": "cost costs toll tolls price prices kosten maut cout couts coste costes costo costi "
    "custo custos",
    "distances": "distance distances km miles entfernung entfernungen distancia distancias "
    "distanza distanze afstand afstanden",
    "remarks": "read readme about info help instructions liesmich hinweise anleitung lisez "
    "lisezmoi leeme leggimi leesmij leia",
}
