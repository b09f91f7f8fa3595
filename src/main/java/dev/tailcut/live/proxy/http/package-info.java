/** The rules for message heads, the codecs of HTTP/1.1 and HTTP/2, and body buffers. */
@NullMarked
package dev.tailcut.live.proxy.http;

import org.jspecify.annotations.NullMarked;
