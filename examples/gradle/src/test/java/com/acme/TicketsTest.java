package com.acme;

import static org.junit.Assert.assertEquals;

import org.junit.FixMethodOrder;
import org.junit.Test;
import org.junit.runners.MethodSorters;

/** Each of these passes by itself. */
@FixMethodOrder(MethodSorters.NAME_ASCENDING)
public class TicketsTest {
  @Test
  public void handsOutTheOldest() {
    Tickets.open("printer");
    Tickets.open("coffee");
    assertEquals("printer", Tickets.next());
  }

  @Test
  public void handsOutTheOnlyOne() {
    Tickets.open("login");
    assertEquals("login", Tickets.next());
  }
}
