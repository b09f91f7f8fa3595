package dev.tailcut.live.proxy.http;

import io.netty.handler.codec.http.HttpDecoderConfig;

/** The limits of the HTTP/1.1 decoders, which are the same for requests and for responses. */
final class DecoderLimits {
    private DecoderLimits() {}

    static HttpDecoderConfig of(int maxHeadBytes) {
        return new HttpDecoderConfig()
                .setMaxInitialLineLength(maxHeadBytes)
                .setMaxHeaderSize(maxHeadBytes)
                // A body is not cut into more parts than it came in.
                .setMaxChunkSize(Integer.MAX_VALUE);
    }
}
