// `#builder-page` and `#inspector-page`: the build writes these modules from the pages' folders.
export const html: string;
/** The Content-Security-Policy, with the hashes of the page's script and style. */
export const policy: string;
export const icon: string;
