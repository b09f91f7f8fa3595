/** What a GraphQL or JSON-RPC request would run, and whether its answer is an error. No sockets. */
@NullMarked
package dev.tailcut.live.operations;

import org.jspecify.annotations.NullMarked;
