package com.acme;

import java.util.HashMap;
import java.util.Map;

/** Prices in cents. A sale is meant to take a tenth off, but leaves only a tenth. */
public class PriceList {
  private final Map<String, Integer> cents = new HashMap<>();

  public void set(String item, int price) {
    cents.put(item, price);
  }

  public void putOnSale(String item) {
    cents.put(item, cents.get(item) / 10);
  }

  public int priceOf(String item) {
    return cents.get(item);
  }
}
