package dev.tailcut.live.proxy.http;

import dev.tailcut.live.routing.Target;
import io.netty.handler.codec.http.HttpHeaderNames;
import io.netty.handler.codec.http.HttpHeaders;
import io.netty.util.AsciiString;
import java.util.function.Function;

/**
 * Recognises a request that works only once, by the names in it. A name that is listed
 * needlessly costs only the copies, while one that is missing fails a sign-in, so the lists err on the wide side.
 */
public final class OneTimeCredentials {
    /** Where in a request a credential may be, with the usual names there and the exceptions to them. */
    public enum Place {
        /** A key of the query. The lines hold OAuth and OpenID, SAML and CAS, and links that are sent by mail. */
        QUERY("""
                code *token *nonce oauth_verifier code_challenge request_uri id_token_hint session_code
                SAMLRequest SAMLResponse SAMLart *ticket pgt pgtIou wresult
                *otp oobCode token_hash reset confirm confirmation verify activation invite magic
                *auth_code *authorization_code *login_code *reset_code *confirm_code *confirmation_code
                *verify_code *verification_code *activation_code *invite_code *invitation_code
                *reset_key *confirm_key *confirmation_key *verification_key *activation_key
                """, """
                *page_token *next_token *pagination_token *continuation_token *sync_token *access_token *api_token
                X-Amz-Security-Token X-Amz-S3session-Token x-oss-security-token
                x-obs-security-token x-cos-security-token
                """),

        /** A segment of the path that another segment or a query follows, as in {@code /reset/TOKEN}. */
        PATH("""
                *reset *resets *reset_password *confirm *confirmation *confirmations *confirm_email *verify
                *verification *verify_email *activate *activation *activations *activate.php wp-login.php *unsubscribe
                magic *magic_link *invite *invitation action-token
                """, "*preset *presets"),

        /** A cookie. These are replaced at each use, and a second use is taken for theft. */
        COOKIE("remember-me *refresh_token *nonce", ""),

        HEADER("*nonce *otp DPoP X-WSSE *Idempotency-Key", "");

        @SuppressWarnings("ImmutableEnumChecker") // A NameSet never changes.
        private final NameSet usual;

        @SuppressWarnings("ImmutableEnumChecker")
        private final NameSet reusable;

        Place(String usual, String reusable) {
            this.usual = NameSet.of(usual);
            this.reusable = NameSet.of(reusable);
        }
    }

    /**
     * The names that count in one place.
     *
     * @param usualToo whether the usual names count, besides the operator's
     */
    public record Names(Place place, boolean usualToo, NameSet added) {
        private boolean contain(CharSequence text, int start, int end) {
            return added.contains(text, start, end)
                    || (usualToo
                            && place.usual.contains(text, start, end)
                            && !place.reusable.contains(text, start, end));
        }
    }

    /** The Authorization schemes whose every value has a nonce or a counter. They go with the usual headers. */
    private static final NameSet SCHEMES_WITH_A_NONCE = NameSet.of("Digest OAuth Hawk MAC DPoP WSSE SCRAM-SHA-256");

    /**
     * Pages that write to the visitor's session, mostly a form's token. Each copy would write its own, and the one that
     * the session keeps need not be the one that the visitor is shown.
     */
    private static final Names SESSION_PAGES = new Names(Place.PATH, false, NameSet.of("""
            *login *login.php *logon *sign_in *logout *logout.php *logoff *sign_out *sign_up register *create_account
            edit tokens *csrf *csrf_token *csrf_cookie *captcha
            """));

    private final Names query;
    private final Names path;
    private final Names cookies;
    private final Names headers;

    public OneTimeCredentials(Function<Place, Names> names) {
        query = names.apply(Place.QUERY);
        path = names.apply(Place.PATH);
        cookies = names.apply(Place.COOKIE);
        headers = names.apply(Place.HEADER);
    }

    /** {@code target} is the request's path with its query. */
    public boolean areIn(String target, HttpHeaders fields) {
        return areInTarget(target)
                || areInFields(fields)
                || (guardsSessions() && fields.contains(HttpHeaderNames.COOKIE) && namesSessionPage(target));
    }

    /** Whether requests that probably write to a session count too. They go with the usual cookies. */
    public boolean guardsSessions() {
        return cookies.usualToo();
    }

    /** Looks at the path's segments and the query's keys and values alike, since one script may serve every page. */
    private static boolean namesSessionPage(String target) {
        int start = 0;
        for (int end = 0; end <= target.length(); end++) {
            char c = end < target.length() ? target.charAt(end) : '/';
            if (c == '/' || c == '?' || c == '&' || c == '=' || c == ';') {
                if (isListed(SESSION_PAGES, target, start, end)) {
                    return true;
                }
                start = end + 1;
            }
        }
        return false;
    }

    private boolean areInTarget(String target) {
        int queryStart = target.indexOf('?');
        int pathEnd = queryStart < 0 ? target.length() : queryStart;
        for (int start = 1; start < pathEnd; ) {
            int slash = target.indexOf('/', start);
            int end = slash < 0 ? pathEnd : Math.min(slash, pathEnd);
            if (end + 1 < target.length() && isListed(path, target, start, end)) {
                return true;
            }
            start = end + 1;
        }
        return hasListedKey(query, target, pathEnd + 1);
    }

    private boolean areInFields(HttpHeaders fields) {
        for (var all = fields.iteratorCharSequence(); all.hasNext(); ) {
            var field = all.next();
            CharSequence name = field.getKey();
            if (headers.contain(name, 0, name.length())
                    || (HttpHeaderNames.COOKIE.contentEqualsIgnoreCase(name)
                            && hasListedKey(cookies, field.getValue().toString(), 0))
                    || (HttpHeaderNames.AUTHORIZATION.contentEqualsIgnoreCase(name) && hasNonce(field.getValue()))) {
                return true;
            }
        }
        return false;
    }

    private boolean hasNonce(CharSequence authorization) {
        int space = AsciiString.indexOf(authorization, ' ', 0);
        return headers.usualToo() && space > 0 && SCHEMES_WITH_A_NONCE.contains(authorization, 0, space);
    }

    /** Looks at the keys of {@code key=value} pairs. Servers split a query at either of the two separators. */
    private static boolean hasListedKey(Names names, String pairs, int from) {
        int semicolon = -1;
        int ampersand = -1;
        int equals = -1;
        for (int start = from; start < pairs.length(); ) {
            // Each search goes on from its last result, so that a long text is read only once for each character.
            semicolon = semicolon < start ? indexOrEnd(pairs, ';', start) : semicolon;
            ampersand = ampersand < start ? indexOrEnd(pairs, '&', start) : ampersand;
            equals = equals < start ? indexOrEnd(pairs, '=', start) : equals;
            int end = Math.min(semicolon, ampersand);
            if (equals < end && isListed(names, pairs, start, equals)) {
                return true;
            }
            start = end + 1;
        }
        return false;
    }

    private static boolean isListed(Names names, String text, int start, int end) {
        for (int i = start; i < end; i++) {
            if (text.charAt(i) == '%') {
                String plain = Target.unescape(text.substring(start, end));
                return names.contain(plain, 0, plain.length());
            }
        }
        return names.contain(text, start, end);
    }

    private static int indexOrEnd(String text, char wanted, int from) {
        int index = text.indexOf(wanted, from);
        return index < 0 ? text.length() : index;
    }
}
