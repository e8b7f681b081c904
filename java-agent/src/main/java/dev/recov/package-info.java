/**
 * Asks the running program why a variable has its value. Start with {@link dev.recov.Recov}.
 *
 * <p>This package is Recov's whole Java API. The other packages in its jar are internal.
 */
package dev.recov;
