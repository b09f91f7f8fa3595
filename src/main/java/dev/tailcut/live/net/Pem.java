package dev.tailcut.live.net;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads certificates and private keys from PEM text, in the forms that OpenSSL, certbot and cert-manager write. */
public final class Pem {
    private static final Pattern KEY =
            Pattern.compile("-----BEGIN ((?:RSA |EC |ENCRYPTED )?)PRIVATE KEY-----(.*?)-----END", Pattern.DOTALL);
    private static final Pattern CERTIFICATE =
            Pattern.compile("-----BEGIN CERTIFICATE-----(.*?)-----END", Pattern.DOTALL);
    private static final int SEQUENCE = 0x30;
    private static final int OCTET_STRING = 0x04;

    private Pem() {}

    public static List<X509Certificate> certificates(String text) throws GeneralSecurityException {
        var certificates = new ArrayList<X509Certificate>();
        for (Matcher block = CERTIFICATE.matcher(text); block.find(); ) {
            certificates.add((X509Certificate) CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(decode(block.group(1)))));
        }
        if (certificates.isEmpty()) {
            throw new CertificateException("it holds no PEM certificate");
        }
        return certificates;
    }

    /**
     * Reads the certificate's private key from PEM text. Fails if the key does not match the certificate, which can
     * happen in the middle of a renewal.
     */
    public static PrivateKey keyOf(X509Certificate certificate, String text) throws GeneralSecurityException {
        Matcher block = KEY.matcher(text);
        if (!block.find()) {
            throw new GeneralSecurityException("it holds no PEM private key");
        }
        if (block.group().contains("ENCRYPTED")
                && (block.group(1).startsWith("ENC") || block.group(2).contains(":"))) {
            throw new GeneralSecurityException("the key is encrypted; decrypt it with 'openssl pkey'");
        }
        byte[] der = decode(block.group(2));
        String kind = certificate.getPublicKey().getAlgorithm();
        try {
            PrivateKey key = KeyFactory.getInstance(kind)
                    .generatePrivate(
                            new PKCS8EncodedKeySpec(block.group(1).isEmpty() ? der : asPkcs8(der, certificate)));
            if (belongsTo(key, certificate)) {
                return key;
            }
        } catch (GeneralSecurityException e) {
            throw new GeneralSecurityException("it is not a key of the certificate's kind, which is " + kind, e);
        }
        throw new GeneralSecurityException("the key does not belong to the first certificate");
    }

    private static boolean belongsTo(PrivateKey key, X509Certificate certificate) throws GeneralSecurityException {
        if (key instanceof RSAKey own && certificate.getPublicKey() instanceof RSAKey certified) {
            return own.getModulus().equals(certified.getModulus());
        }
        var signature = Signature.getInstance(key.getAlgorithm().equals("EC") ? "SHA256withECDSA" : key.getAlgorithm());
        // Any message will do but an empty one, whose Ed25519 signature JDK 17 fails to verify.
        byte[] message = certificate.getEncoded();
        signature.initSign(key);
        signature.update(message);
        byte[] signed = signature.sign();
        signature.initVerify(certificate.getPublicKey());
        signature.update(message);
        return signature.verify(signed);
    }

    /**
     * Converts a key in the older RSA or EC form to PKCS #8, the only form that the JDK reads. PKCS #8 is the older
     * form preceded by an algorithm identifier, which is copied from the certificate.
     */
    private static byte[] asPkcs8(byte[] key, X509Certificate certificate) {
        byte[] info = certificate.getPublicKey().getEncoded();
        int start = info[1] >= 0 ? 2 : 2 + (info[1] & 0x7f);
        var content = new ByteArrayOutputStream();
        content.writeBytes(new byte[] {0x02, 1, 0});
        content.write(info, start, 2 + info[start + 1]);
        content.writeBytes(element(OCTET_STRING, key));
        return element(SEQUENCE, content.toByteArray());
    }

    private static byte[] element(int tag, byte[] content) {
        var der = new ByteArrayOutputStream();
        der.write(tag);
        // DER allows only the shortest form of a length.
        if (content.length > 0xff) {
            der.writeBytes(new byte[] {(byte) 0x82, (byte) (content.length >> 8)});
        } else if (content.length > 0x7f) {
            der.write(0x81);
        }
        der.write(content.length);
        der.writeBytes(content);
        return der.toByteArray();
    }

    private static byte[] decode(String base64) throws GeneralSecurityException {
        try {
            return Base64.getMimeDecoder().decode(base64);
        } catch (IllegalArgumentException e) {
            throw new GeneralSecurityException("its Base64 is damaged", e);
        }
    }
}
