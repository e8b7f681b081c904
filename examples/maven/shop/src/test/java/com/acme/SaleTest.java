package com.acme;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** One of these fails, so that Recov has something to explain. */
class SaleTest {
  private final PriceList prices = new PriceList();

  @BeforeEach
  void stock() {
    prices.set("tea", 400);
  }

  @Test
  void takesATenthOff() {
    prices.putOnSale("tea");
    assertEquals(360, prices.priceOf("tea"));
  }

  @Test
  void isInEuros() {
    assertEquals("EUR", System.getProperty("shop.currency"));
  }
}
