package dev.tailcut.live.proxy.http;

/** How good an answer is, from the worst to the best. */
public enum Rank {
    /** 429, and 500 or more. The same request may well succeed elsewhere. */
    FAILURE,
    CLIENT_ERROR,
    REDIRECT,
    /** Below 300, and 304. */
    SUCCESS;

    public static Rank of(int status) {
        if (status >= 400) {
            return status >= 500 || status == 429 ? FAILURE : CLIENT_ERROR;
        }
        return status < 300 || status == 304 ? SUCCESS : REDIRECT;
    }

    public boolean isBetterThan(Rank other) {
        return compareTo(other) > 0;
    }
}
