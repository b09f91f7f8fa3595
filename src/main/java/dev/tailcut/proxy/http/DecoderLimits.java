package dev.tailcut.proxy.http;

import io.netty.handler.codec.http.HttpDecoderConfig;

/** The limits of the HTTP/1.1 decoders, which are the same for requests and for responses. */
final class DecoderLimits {
    /** Netty's largest read from a socket, so that a body is not cut into more parts than it came in. */
    private static final int MAX_PART_BYTES = 64 * 1024;

    private DecoderLimits() {}

    static HttpDecoderConfig of(int maxHeadBytes) {
        return new HttpDecoderConfig()
                .setMaxInitialLineLength(maxHeadBytes)
                .setMaxHeaderSize(maxHeadBytes)
                .setMaxChunkSize(MAX_PART_BYTES);
    }
}
