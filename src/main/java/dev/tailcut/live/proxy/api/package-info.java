/** What the rest of the product gives the proxy and hears from it: settings, results, limits, the access log. */
@NullMarked
package dev.tailcut.live.proxy.api;

import org.jspecify.annotations.NullMarked;
