// The build gathers each page's style sheets into one file.
declare module '*.css';
