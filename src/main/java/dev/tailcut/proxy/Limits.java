package dev.tailcut.proxy;

import io.netty.handler.codec.http.HttpDecoderConfig;

/** The fixed limits that several parts of the proxy share. */
final class Limits {
    static final int HEAD_BYTES = 64 * 1024;
    /** The largest body that is kept in memory, to replay a request or to hold back an error response. */
    static final int REPLAY_BYTES = 64 * 1024;

    private Limits() {}

    static HttpDecoderConfig decoderConfig() {
        return new HttpDecoderConfig()
                .setMaxInitialLineLength(HEAD_BYTES)
                .setMaxHeaderSize(HEAD_BYTES)
                .setMaxChunkSize(REPLAY_BYTES);
    }
}
