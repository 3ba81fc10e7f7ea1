// What the names of a log's columns hint at. They break ties; `Evidence` has what the columns hold.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace restock::io {

using Names = std::vector<std::string>;

/// Whole names, the likeliest first. They go before any other guess.
struct Usual {
  Names time{"timestamp", "datetime", "transdate", "transactiondate", "transactiontime",
             "saledate",  "soldat",   "date",      "datum",           "time",
             "day",       "zeit",     "fecha",     "createdat"};
  Names machine{"machine", "machineid", "device", "deviceid", "automat"};
  Names item{"item",    "itemid",    "coil",        "rcoil",    "selection", "slot",    "sku",
             "product", "productid", "productname", "itemname", "article",   "artikel", "partnumber"};
  Names quantity{"quantity", "qty", "rqty", "units", "quantitysold", "unitssold", "count", "menge", "anzahl"};
  Names price{"unitprice", "price", "rprice", "saleprice", "preis", "einzelpreis", "stockoutcost"};
};

// Patterns for `Words::has`.
inline constexpr std::string_view kTimeWords =
    "*date* *time* *datum* *zeit* day days week period month year when ts dt at fecha data jour tag woche "
    "monat jahr";
inline constexpr std::string_view kOtherTimeWords =
    "prcd process* settle* ship* deliver* expir* birth* updat* modif* due import* export* load*";
inline constexpr std::string_view kCalendarWords = "year yr month week weekday day dow hour quarter minute";
inline constexpr std::string_view kMachineWords =
    "*machine* *device* kiosk* asset* *automat* terminal* dispenser* cabinet* locker* vm vmc cooler* fridge* "
    "equipment maquina* máquina* crib";
inline constexpr std::string_view kLocationWords =
    "*location* site sites store* branch* plant facility warehouse* outlet* shop* building campus venue city "
    "standort filiale tienda magasin depot";
inline constexpr std::string_view kItemWords =
    "item* lineitem *product* sku* artic* *artikel* part parts material* *stockcode* *coil* selection* slot* "
    "spiral* "
    "upc ean gtin barcode plu produ* goods drug*";
inline constexpr std::string_view kLabelWords = "descr* name title bezeichnung code";
inline constexpr std::string_view kAttributeWords =
    "categor* type group class family brand* size color colour weight line kind";
inline constexpr std::string_view kPersonWords =
    "customer* client* user* employee* operator* cashier* card* payment* supplier* vendor* driver* country "
    "currency";
inline constexpr std::string_view kIdentifierWords =
    "id no nr num number key code invoice* order* transaction* receipt ref* index row unnamed seq*";
inline constexpr std::string_view kCountWords =
    "*qty* quant* qte qté *cantidad* *menge* *anzahl* units count cnt vends vended sold dispensed issued "
    "issues pcs pieces stück stk demand usage used consum* volume unidades withdrawn";
inline constexpr std::string_view kStockWords =
    "stock hand remain* left capacity par level balance inventory before after min max reorder pack refill* "
    "received returned";
inline constexpr std::string_view kUnitPriceWords = "*price* *preis* prix precio prezzo preço cost";
inline constexpr std::string_view kMoneyWords =
    "money amount amt total subtotal revenue value paid sales betrag umsatz importe montant turnover";
inline constexpr std::string_view kOtherMoneyWords = "tax vat discount fee tip change margin profit";
inline constexpr std::string_view kStatusWords =
    "*status* state result outcome type typ action event movement operation activity reason direction "
    "vorgang estado";
inline constexpr std::string_view kCostWords =
    "cost costs cogs *kosten* coût costo coste purchas* buy* wholesale *einkauf* ek";
inline constexpr std::string_view kTotalWords = "total* subtotal extended gesamt*";
inline constexpr std::string_view kAccountWords = "id center centre ctr code account acct *kostenstelle*";
inline constexpr std::string_view kMeanWords = "avg average mean rolling";
inline constexpr std::string_view kOrderWords = "order* invoice* receipt* transaction*";
inline constexpr std::string_view kRemarkWords = "note notes comment* memo remark*";

}  // namespace restock::io
